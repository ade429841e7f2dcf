// Puts all hooks, plain functions included, in order. Running other methods in a hook's place would put the wrong name
// and line in reports, so the builder's lists are sorted instead.
import { supportCodeLibraryBuilder as builder, World as CucumbersWorld } from '@cucumber/cucumber'
import { hooksIn, steerWrapper, type DefinedHook, type HookList } from './builder'
import { CUCUMBER, part, runsAfterAllAsDefined } from './version'
import { receivedInWorker } from './workers'

/** As on the JVM, so that small numbers come before unordered hooks. */
const DEFAULT_ORDER = 10_000

const LISTS: HookList[] = [
  'beforeTestRun',
  'beforeTestCase',
  'beforeTestStep',
  'afterTestStep',
  'afterTestCase',
  'afterTestRun',
]

/** Hooks are known by the options that they were defined with. */
export interface HookRoles {
  /** Encloses all others, and is hidden from the user's function wrapper. */
  isOwn(options: object): boolean
  orderOf(options: object): number | undefined
  isDecorated(options: object): boolean
}

export function arrangeHooks({ isOwn, orderOf, isDecorated }: HookRoles): void {
  for (const list of LISTS) {
    // After hooks run from the end of their list, so ascending order nests them around the Before hooks.
    const outermost =
      list === 'afterTestRun' && runsAfterAllAsDefined(receivedInWorker() !== undefined) ? Infinity : -Infinity
    const rank = ({ options }: DefinedHook): number =>
      isOwn(options) ? outermost : (orderOf(options) ?? DEFAULT_ORDER)
    hooksIn(list).sort((one, other) => Math.sign(rank(one) - rank(other)) || 0)
  }
  const optionsByCode = new Map(LISTS.flatMap(hooksIn).map(({ code, options }) => [code, options]))
  steerWrapper((wrap, code, given) => {
    const options = optionsByCode.get(code)
    if (options && isOwn(options)) return code
    // Version 13 does not pass on a hook's options.
    return wrap(code, options && isDecorated(options) ? options.wrapperOptions : given)
  })
}

/** Every step and hook as it was defined, and the World's class. */
export function definedFunctions(): object[] {
  const steps = part<DefinedHook[]>(builder, 'stepDefinitionConfigs', Array.isArray)
  const World = part<object>(builder, 'World', (it) => it !== undefined)
  const classes = [World, Reflect.getPrototypeOf(World)]
  return [...[...steps, ...LISTS.flatMap(hooksIn)].map(({ code }) => code), ...classes].filter(
    (it) => typeof it === 'function',
  )
}

export function hasCoordinatorHooks(): boolean {
  const runHooks = [...hooksIn('beforeTestRun'), ...hooksIn('afterTestRun')]
  return CUCUMBER.hasCoordinatorHooks && runHooks.some(({ options }) => options.on === 'COORDINATOR')
}

export function hasOwnWorld(defaultWorld: object | undefined): boolean {
  return ![CucumbersWorld, defaultWorld].includes(Reflect.get(builder, 'World') as object)
}
