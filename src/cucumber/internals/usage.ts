// Which steps, hooks and parameter types a scenario will use, before it runs.
import type { Library, Pickle } from './builder'

/** Steps and hooks are known by their options, and parameter types by name. */
export function usageIn(
  library: Library,
  isWanted: (glue: object | string) => boolean,
  wantsTypes: boolean,
): (pickle: Pickle) => (object | string)[] {
  const steps = library.stepDefinitions.filter(({ options }) => wantsTypes || isWanted(options))
  const hooks = [
    ...library.beforeTestCaseHookDefinitions,
    ...library.beforeTestStepHookDefinitions,
    ...library.afterTestStepHookDefinitions,
    ...library.afterTestCaseHookDefinitions,
  ].filter(({ options }) => isWanted(options))
  const usedBy = (text: string): (object | string)[] =>
    steps
      .filter((step) => step.matchesStepName?.(text) ?? true)
      .flatMap(({ expression, options }) => {
        const match = expression?.match(text)
        return match ? [options, ...match.map(({ parameterType }) => parameterType.name ?? '')].filter(isWanted) : []
      })
  return (pickle) => [
    ...hooks.filter((hook) => hook.appliesToTestCase?.(pickle)).map(({ options }) => options),
    ...pickle.steps.flatMap(({ text }) => usedBy(text)),
  ]
}
