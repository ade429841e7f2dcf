// Builds a host from everything that was loaded, adding the faults that only this layer can see.
import { unclaimedMembers } from '../../container/declare/registry'
import type { ScenarioScopeError } from '../../container/errors'
import { ScenarioHost } from '../../scenario/host'
import { secondLibraryProblems } from '../internals/copies'

/** Faults in step classes, kept for the start-up check. */
export const glueProblems: ScenarioScopeError[] = []

/** Throws a `WiringError` with every problem. Builds no bean. */
export function checkedHost(parameters: Readonly<Record<string, unknown>>): ScenarioHost {
  return new ScenarioHost({
    parameters,
    problems: [...secondLibraryProblems(), ...glueProblems, ...unclaimedMembers('glue')],
  })
}
