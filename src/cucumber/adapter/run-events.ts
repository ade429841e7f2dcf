// Moments of a run for which Cucumber has no hook. Each shows in something that it reads from the finalized library.
import type { Callable, Library, Pickle } from './builder'
import { part } from './version'
import { sendToWorkers, type StartingWorker } from './workers'

export type WorldOptions = ConstructorParameters<Library['World']>[0]
export type MayAssign = Library['parallelCanAssign']

/** What the first process of a run hears, in this order. Cucumber 13 starts its workers before it plans. */
export interface RunEvents {
  /** From the run's own async flow, and perhaps several times for one run. */
  runBegan(): void
  /** Every pickle of a run is planned before the first is handed out. */
  planned(pickle: Pickle): void
  /** Gives what that worker is told. */
  workerStarted(worker: StartingWorker): object
  /** Gives the rule that decides whether a worker gets this pickle now. */
  assigning(pickle: Pickle, usersRule: MayAssign): MayAssign
}

export function listenToRuns(library: Library, events: RunEvents): void {
  // The first hook on each side is ours. `runCucumber` describes each hook in a message.
  const [opening, closing] = [library.beforeTestCaseHookDefinitions[0], library.afterTestCaseHookDefinitions[0]]
  const tagExpression: unknown = Reflect.get(closing as Callable, 'tagExpression')
  const get = (): unknown => (events.runBegan(), tagExpression)
  Object.defineProperty(closing, 'tagExpression', { get, enumerable: false, configurable: true })

  const applies = part<(pickle: Pickle) => boolean>(opening, 'appliesToTestCase', 'function')
  ;(opening as Callable).appliesToTestCase = (pickle): boolean => {
    events.planned(pickle)
    return applies.call(opening, pickle)
  }

  sendToWorkers(library, events.workerStarted)

  const { parallelCanAssign: usersRule } = library
  library.parallelCanAssign = (pickle, running): boolean => events.assigning(pickle, usersRule)(pickle, running)
}

/** Until the returned function is called. The World is the only thing of the suite's that a dry run calls. */
export function beforeEachWorld(library: Library, see: (options: WorldOptions) => void): () => void {
  const World = part<Library['World']>(library, 'World', (it) => it !== undefined)
  let isWatching = true
  const watched = (library.World = new Proxy(World, {
    construct(_target, [options]: [WorldOptions]): object {
      if (isWatching) see(options)
      return new World(options)
    },
  }))
  return () => {
    isWatching = false
    if (library.World === watched) library.World = World
  }
}

export function beforeFirstWorld(library: Library, see: (options: WorldOptions) => void): void {
  const stop = beforeEachWorld(library, (options) => {
    stop()
    see(options)
  })
}
