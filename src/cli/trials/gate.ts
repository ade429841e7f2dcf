// Support code that a trial loads before the suite's own. It holds each scenario until the conductor lets it go on.
// Cucumber awaits `getInvocationParameters` before it starts the clock of a step or hook, so holding trips no timeout.
import { connect } from 'node:net'
import { After, Before, type ITestCaseHookParameter } from '@cucumber/cucumber'
import { whenLoaded, type Callable, type Library } from '../../cucumber/internals/builder'
import { Channel } from '../../parallel/hub/channel'
import { CONDUCTOR_VARIABLE, START, type Conducting, type Point } from './protocol'

interface Request {
  readonly world: object
  readonly hookParameter?: ITestCaseHookParameter
}

/** As `setParallelCanAssign` gave it, before this library adds its preferences. */
export const suite: { rule?: Library['parallelCanAssign'] } = {}

const address = process.env[CONDUCTOR_VARIABLE]

whenLoaded({
  before() {
    // So that every scenario has a hook to be held at, before its first step and after its last.
    for (const define of address ? [Before, After] : []) define({ name: 'Wait for a turn' }, () => {})
  },
  after(library) {
    suite.rule = library.parallelCanAssign
    if (address) addGates(library, address)
  },
})

function addGates(library: Library, conductor: string): void {
  // The trial has chosen scenarios that may overlap, and needs them dealt in its own order.
  Object.defineProperty(library, 'parallelCanAssign', { get: () => () => true, set: () => {} })
  const socket = connect(conductor)
  const channel = new Channel<Conducting>(socket, {})
  let running: { readonly hook: ITestCaseHookParameter; point: Point } | undefined

  const gate = (callables: readonly Callable[], next: (request: Request) => Point | undefined): void => {
    for (const callable of callables) {
      const prepare = callable.getInvocationParameters as NonNullable<Callable['getInvocationParameters']>
      callable.getInvocationParameters = async (request): ReturnType<typeof prepare> => {
        const point = next(request)
        if (running && point !== undefined) {
          running.point = point
          socket.ref()
          await channel.ask('arrive', running.hook.pickle.id, running.hook.testCaseStartedId, point)
          socket.unref()
        }
        return prepare.call(callable, request)
      }
    }
  }
  gate(library.beforeTestCaseHookDefinitions, ({ hookParameter: hook }) => {
    if (!hook || hook.testCaseStartedId === running?.hook.testCaseStartedId) return undefined
    running = { hook, point: START }
    return START
  })
  gate(library.stepDefinitions, () => running && running.point + 1)
  gate(library.afterTestCaseHookDefinitions, () => {
    const last = running?.hook.pickle.steps.length
    return running?.point === last ? undefined : last
  })
}
