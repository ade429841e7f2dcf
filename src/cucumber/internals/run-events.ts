// Moments of a run for which Cucumber has no hook. Each shows in something that it reads from the finalized library.
import type { Callable, Library, Pickle } from './builder'
import { unsupported } from './version'

type WorldOptions = ConstructorParameters<Library['World']>[0]

/** `runCucumber` describes each hook in a message, once for each run and from its own async flow. */
export function whenRunBegins(library: Library, see: () => void): void {
  whenRead(outermostHook(library, 'after'), 'tagExpression', see)
}

/** Cucumber looks a hook up by its id when its turn comes, also if it then skips it. */
export function whenAfterHookIsDue(library: Library, see: () => void): void {
  whenRead(outermostHook(library, 'after'), 'id', see)
}

/** Cucumber shows every pickle of a run to each hook before it hands out the first. */
export function whenPlanning(library: Library, see: (pickle: Pickle) => void): void {
  const hook = outermostHook(library, 'before')
  const { appliesToTestCase } = hook
  if (!appliesToTestCase) throw unsupported('matches its hooks in an unknown way')
  hook.appliesToTestCase = (pickle): boolean => {
    see(pickle)
    return appliesToTestCase.call(hook, pickle)
  }
}

/** The World is the only thing of the suite's that a dry run calls. */
export function beforeFirstWorld(library: Library, see: (options: WorldOptions) => void): void {
  const stop = beforeEachWorld(library, (options) => {
    stop()
    see(options)
  })
}

/** Until the returned function is called. */
export function beforeEachWorld(library: Library, see: (options: WorldOptions) => void): () => void {
  const { World } = library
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

/** Ours, which encloses all others. */
function outermostHook(library: Library, side: 'before' | 'after'): Callable {
  return library[`${side}TestCaseHookDefinitions`][0] as Callable
}

function whenRead(object: object, key: string, see: () => void): void {
  const value: unknown = Reflect.get(object, key)
  const get = (): unknown => {
    see()
    return value
  }
  // Not enumerable, so that a formatter that copies or prints the definitions does not read it.
  Object.defineProperty(object, key, { get, enumerable: false, configurable: true })
}
