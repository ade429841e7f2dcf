// Builds a host from everything that was loaded, adding the faults that only this layer can see.
import type { Definition } from '../../../container/declare/definition'
import { registry, unclaimedMembers } from '../../../container/declare/registry'
import { DefinitionError, type ScenarioScopeError } from '../../../container/errors'
import { ScenarioHost } from '../../../scenario/host'
import { secondLibraryProblems } from '../../internals/copies'
import { makeStandIn } from '../run-life'

/** Faults in step classes, kept for the start-up check. */
export const glueProblems: ScenarioScopeError[] = []

/** Those that ask for the scope `run`, which is a fault unless the suite has its own scope of that name. */
export const sharedStepClasses: Definition[] = []

/** Throws a `WiringError` with every problem. Builds no bean. */
export function checkedHost(parameters: Readonly<Record<string, unknown>>): ScenarioHost {
  return new ScenarioHost({
    parameters,
    makeStandIn,
    problems: [...secondLibraryProblems(), ...glueProblems, ...runScopeProblems(), ...unclaimedMembers('glue')],
  })
}

function runScopeProblems(): DefinitionError[] {
  if (registry.entries.some(({ entry }) => entry.kind === 'scope' && entry.name === 'run')) return []
  return sharedStepClasses.map(
    ({ label, site }) =>
      new DefinitionError(
        `The step class ${label} (${site}) has the scope "run", but steps run in the workers.`,
        'move what is shared into a run bean, and inject that.',
      ),
  )
}
