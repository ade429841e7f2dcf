// All that we read from, or change in, Cucumber's exported support code builder. Cucumber runs hooks in order of
// definition and has no event for "all support code has loaded". Running other methods in a hook's place would put the
// wrong name and line in reports, so the builder's lists are amended instead, once, just before it finalizes them.
import { supportCodeLibraryBuilder as builder } from '@cucumber/cucumber'
import type { Method } from '../container/members'
import { SetupError } from './errors'

export interface DefinedHook {
  code: Method
}

export type HookList = `${'before' | 'after'}Test${'Run' | 'Case' | 'Step'}`

/** Whether a builder, ours by default, is taking definitions. */
export function isLoading(candidate: object = builder): boolean {
  return Reflect.get(candidate, 'status') === 'OPEN'
}

/** A new array for each load of the support code. */
export function hooksIn(list: HookList): DefinedHook[] {
  const hooks: unknown = Reflect.get(builder, `${list}HookDefinitionConfigs`)
  if (Array.isArray(hooks)) return hooks as DefinedHook[]
  throw new SetupError('This version of Cucumber keeps its hooks in an unknown way.', 'use a version from 11 to 13.3.')
}

export function whenLoaded(amend: () => void): void {
  const { finalize } = builder
  builder.finalize = (...args): ReturnType<typeof finalize> => {
    builder.finalize = finalize
    amend()
    return finalize.apply(builder, args)
  }
}
