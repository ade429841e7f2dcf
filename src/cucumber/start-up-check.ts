// Builds a run from everything that was loaded, adding the faults that only this layer can see.
import { DefinitionError, type ScenarioScopeError } from '../container/errors'
import { registry } from '../container/registry'
import { Run } from '../scenario/run'
import { secondLibraryProblems } from './copies'
import { state } from './state'

/** Throws a `WiringError` with every problem. Builds no bean. */
export function checkedRun(parameters: Readonly<Record<string, unknown>>): Run {
  return new Run({ parameters, problems: [...secondLibraryProblems(), ...state.problems, ...unclaimedMembers()] })
}

function unclaimedMembers(): ScenarioScopeError[] {
  return [...registry.unclaimed].map(([{ note, className, key }, missing]) => {
    const method = className ? `${className}.${String(key)}` : `the method ${String(key)}`
    return new DefinitionError(
      `${note.decorator} on ${method} (${note.site}) would never run, because its class lacks ${missing}.`,
      `put ${missing} on that class, or on a subclass that is loaded.`,
    )
  })
}
