// Builds a host from everything that was loaded, adding the faults that only this layer can see.
import { registry, unclaimedMembers } from '../../../container/declare/registry'
import { DefinitionError } from '../../../container/errors'
import type { Slot } from '../../../container/resolve/slot'
import { ScenarioHost } from '../../../scenario/host'
import { auditMode, isSwitchedOn } from '../../../scenario/settings'
import { secondLibraryProblems } from '../../adapter/copies'
import type { SupportCode } from './support-code'

/** Throws a `WiringError` with every problem. Builds no bean, so a caller that builds none needs no `makeStandIn`. */
export function checkedHost(
  support: SupportCode | undefined,
  parameters: Readonly<Record<string, unknown>>,
  makeStandIn: (slot: Slot) => Promise<unknown> = () => Promise.resolve(),
): ScenarioHost {
  // Each throws if its variable of the environment is invalid.
  auditMode()
  isSwitchedOn('restore')
  isSwitchedOn('timings')
  const glueProblems = support ? [...support.problems, ...runScopeProblems(support)] : []
  return new ScenarioHost({
    parameters,
    makeStandIn,
    entries: support?.entries,
    problems: [...secondLibraryProblems(), ...glueProblems, ...unclaimedMembers('glue')],
  })
}

function runScopeProblems({ sharedStepClasses }: SupportCode): DefinitionError[] {
  if (registry.entries.some(({ entry }) => entry.kind === 'scope' && entry.name === 'run')) return []
  return sharedStepClasses.map(
    ({ label, site }) =>
      new DefinitionError(
        `The step class ${label} (${site}) has the scope "run", but steps run in the workers.`,
        'move what is shared into a run bean, and inject that.',
      ),
  )
}
