// Reads what `Scenario` shows from the argument of a Cucumber hook.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import type { GherkinStep } from '../../../evidence/sources'
import type { AttemptDetails } from '../../../scenario/details'
import type { Pickle } from '../../adapter/builder'

type Sources = Pick<ITestCaseHookParameter, 'pickle' | 'gherkinDocument'>
type FeatureChild = NonNullable<
  NonNullable<Sources['gherkinDocument']['feature']>['children'][number]['rule']
>['children'][number]

export function detailsOf(
  hook: ITestCaseHookParameter,
  world: object,
  attempt: number,
  workerId: string | undefined,
  runParameters: AttemptDetails['parameters'],
): AttemptDetails {
  const { pickle, gherkinDocument, testCaseStartedId } = hook
  return {
    id: testCaseStartedId,
    name: pickle.name,
    tags: Object.freeze(pickle.tags.map(({ name }) => name)),
    uri: pickle.uri,
    featureName: gherkinDocument.feature?.name ?? '',
    attempt,
    workerId,
    // A user's World need not keep its copy, and the run's own must not be shared between scenarios.
    parameters: (world as Partial<AttemptDetails>).parameters ?? structuredClone(runParameters),
    world,
    findLine: () => lineOf(hook),
  }
}

/** The line of a scenario, or of its row in an outline. */
export function lineOf(sources: Sources): number {
  const ids = sources.pickle.astNodeIds
  const scenario = childrenIn(sources).find((child) => child.scenario?.id === ids[0])?.scenario
  const row = scenario?.examples.flatMap(({ tableBody }) => tableBody).find(({ id }) => id === ids.at(-1))
  return (row ?? scenario)?.location.line ?? 0
}

export function describeStep(sources: Sources, { text, astNodeIds }: Pickle['steps'][number]): GherkinStep {
  const step = childrenIn(sources)
    .flatMap(({ scenario, background }) => (scenario ?? background)?.steps ?? [])
    .find(({ id }) => id === astNodeIds[0])
  return { keyword: step?.keyword ?? '', text, uri: sources.pickle.uri, line: step?.location.line ?? 0 }
}

function childrenIn({ gherkinDocument }: Sources): FeatureChild[] {
  return gherkinDocument.feature?.children.flatMap((child) => child.rule?.children ?? [child]) ?? []
}
