// Reads what `Scenario` shows from the argument of a Cucumber hook.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import type { AttemptDetails } from '../../../scenario/details'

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
export function lineOf({
  pickle,
  gherkinDocument,
}: Pick<ITestCaseHookParameter, 'pickle' | 'gherkinDocument'>): number {
  const id = pickle.astNodeIds.at(-1)
  const children = gherkinDocument.feature?.children.flatMap((child) => child.rule?.children ?? [child]) ?? []
  const scenario = children.find((child) => child.scenario?.id === pickle.astNodeIds[0])?.scenario
  const row = scenario?.examples.flatMap(({ tableBody }) => tableBody).find((candidate) => candidate.id === id)
  return (row ?? scenario)?.location.line ?? 0
}
