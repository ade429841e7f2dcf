// All that we read from, or change in, Cucumber's exported support code builder. Cucumber runs hooks in order of
// definition and has no event for "all support code has loaded". Running other methods in a hook's place would put the
// wrong name and line in reports, so the builder's lists are amended instead, once, just before it finalizes them.
import { supportCodeLibraryBuilder as builder } from '@cucumber/cucumber'
import type { Method } from '../../container/declare/member'
import { unsupported } from './version'

export interface DefinedHook {
  code: Method
}

export type HookList = `${'before' | 'after'}Test${'Run' | 'Case' | 'Step'}`

/** Whether Cucumber is taking definitions. */
export function isLoading(): boolean {
  if (!['PENDING', 'OPEN', 'FINALIZED'].includes(Reflect.get(builder ?? {}, 'status') as string)) {
    throw unsupported('does not tell when it is loading support code')
  }
  return isOpen(builder)
}

export function isOpen(someBuilder: object): boolean {
  return Reflect.get(someBuilder, 'status') === 'OPEN'
}

/** Differs from one load of the support code to the next. */
export function currentLoad(): object {
  return hooksIn('beforeTestRun')
}

/** A new array for each load of the support code. */
export function hooksIn(list: HookList): DefinedHook[] {
  const hooks: unknown = Reflect.get(builder, `${list}HookDefinitionConfigs`)
  if (Array.isArray(hooks)) return hooks as DefinedHook[]
  throw unsupported('keeps its hooks in an unknown way')
}

export function whenLoaded(amend: () => void): void {
  const { finalize } = builder
  if (typeof finalize !== 'function') throw unsupported('finishes loading support code in an unknown way')
  builder.finalize = (...args): ReturnType<typeof finalize> => {
    builder.finalize = finalize
    amend()
    return finalize.apply(builder, args)
  }
}
