// Which steps, hooks and parameter types a scenario will use, before it runs.
import type { Callable, Pickle } from '../builder'
import type { DefinedCode } from '../supervise'
import { part } from '../version'

/** Steps and hooks are known by their options, and parameter types by name. */
export function usageIn(
  supervised: ReadonlyMap<Callable, DefinedCode>,
  isWanted: (glue: object | string) => boolean,
  wantsTypes: boolean,
): (pickle: Pickle) => (object | string)[] {
  const steps = [...supervised].filter(([, { kind, options }]) => kind === 'Step' && (wantsTypes || isWanted(options)))
  const hooks = [...supervised].filter(([, { kind, options }]) => !/^Step$|All$/.test(kind) && isWanted(options))
  for (const [step] of steps) part(step.expression, 'match', 'function')
  for (const [hook] of hooks) part(hook, 'appliesToTestCase', 'function')
  const usedBy = (text: string): (object | string)[] =>
    steps
      .filter(([step]) => step.matchesStepName?.(text) ?? true)
      .flatMap(([{ expression }, { options }]) => {
        const match = expression?.match(text)
        return match ? [options, ...match.map(({ parameterType }) => parameterType.name ?? '')].filter(isWanted) : []
      })
  return (pickle) => [
    ...hooks.filter(([hook]) => hook.appliesToTestCase?.(pickle)).map(([, { options }]) => options),
    ...pickle.steps.flatMap(({ text }) => usedBy(text)),
  ]
}
