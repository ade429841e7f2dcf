// Builds a run from everything that was loaded, adding the faults that only this layer can see.
import { unclaimedMembers } from '../container/members'
import { Run } from '../scenario/run'
import { secondLibraryProblems } from './copies'
import { state } from './state'

/** Throws a `WiringError` with every problem. Builds no bean. */
export function checkedRun(parameters: Readonly<Record<string, unknown>>): Run {
  return new Run({ parameters, problems: [...secondLibraryProblems(), ...state.problems, ...unclaimedMembers('glue')] })
}
