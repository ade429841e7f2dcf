// Cucumber runs hooks in order of definition and has no event for "all support code has loaded". Running other methods
// in a hook's place would put the wrong name and line in reports. So the lists of its exported builder are sorted
// instead, once, just before it finalizes them.
import { supportCodeLibraryBuilder } from '@cucumber/cucumber'
import { SetupError } from './errors'

/** As on the JVM, so that small numbers come before unordered hooks. */
const DEFAULT_ORDER = 10_000
export const OUTERMOST = -Infinity

const LISTS = ['before', 'after'].flatMap((when) =>
  ['Run', 'Case', 'Step'].map((level) => `${when}Test${level}HookDefinitionConfigs`),
)

/** After hooks run from the end of their list, so ascending order nests them around the Before hooks. */
export function sortHooksWhenLoaded(orders: ReadonlyMap<unknown, number>, loaded: () => void): void {
  const builder = supportCodeLibraryBuilder
  const { finalize } = builder
  const orderOf = ({ code }: { code: unknown }): number => orders.get(code) ?? DEFAULT_ORDER
  builder.finalize = (...args): ReturnType<typeof finalize> => {
    builder.finalize = finalize
    loaded()
    for (const name of LISTS) {
      const list: unknown = Reflect.get(builder, name)
      if (Array.isArray(list)) list.sort((one, other) => Math.sign(orderOf(one) - orderOf(other)) || 0)
      else if ([...orders.values()].some(Number.isFinite)) {
        throw new SetupError(
          'Hooks cannot be ordered on this version of Cucumber.',
          'remove `order`, or use 11 to 13.3.',
        )
      }
    }
    return finalize.apply(builder, args)
  }
}
