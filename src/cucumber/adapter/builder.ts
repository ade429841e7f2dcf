// What we read from Cucumber's exported support code builder. Cucumber has no event for "all support code has
// loaded", so the builder's `finalize` is wrapped, once for each load.
import { supportCodeLibraryBuilder as builder, type ITestCaseHookParameter } from '@cucumber/cucumber'
import type { Method } from '../../container/declare/decorators/member'
import { part } from './version'

/** A hook as the builder keeps it. Others may replace `code`, so a hook is known by its `options`. */
export interface DefinedHook {
  code: Method
  readonly options: { readonly on?: string; readonly wrapperOptions?: unknown }
}

/** A step or a hook as Cucumber runs it. */
export interface Callable {
  code: Method
  readonly unwrappedCode?: Method
  options: { readonly timeout?: number | undefined }
  /** Of a hook. */
  appliesToTestCase?(pickle: Pickle): boolean
  /** Of a step, as are the next two. */
  readonly pattern?: unknown
  matchesStepName?(text: string): boolean
  readonly expression?: {
    readonly regexp?: unknown
    match(text: string): readonly { readonly parameterType: { readonly name?: string } }[] | null
  }
  getInvocationParameters?(request: InvocationRequest): Promise<Invocation>
}

export interface InvocationRequest {
  readonly world: object
  readonly step?: Pickle['steps'][number] | null
}

export interface Invocation {
  readonly parameters: readonly unknown[]
  readonly validCodeLengths: readonly number[]
  getInvalidCodeLengthMessage(): string
}

/** The finalized support code. */
export type Library = Readonly<Record<`${HookList}HookDefinitions` | 'stepDefinitions', Callable[]>> & {
  readonly defaultTimeout: number
  readonly originalCoordinates: object
  World: new (options: { readonly parameters: Readonly<Record<string, unknown>> }) => object
  parallelCanAssign(pickle: Pickle, running: readonly Pickle[]): boolean
}

export type Pickle = ITestCaseHookParameter['pickle']

export type HookList = `${'before' | 'after'}Test${'Run' | 'Case' | 'Step'}`

/** Whether Cucumber is taking definitions. */
export function isLoading(): boolean {
  return part(builder, 'status', (it) => ['PENDING', 'OPEN', 'FINALIZED'].includes(it as string)) === 'OPEN'
}

/** Whether Cucumber has taken all the definitions of this load. */
export function isFinalized(load: object): boolean {
  return Reflect.get(builder, 'status') === 'FINALIZED' && currentLoad() === load
}

export function isOpen(someBuilder: object): boolean {
  return Reflect.get(someBuilder, 'status') === 'OPEN'
}

/** `undefined` unless Cucumber is loading them now. */
export function filesBeingLoaded(): string[] | undefined {
  if (!builder || !isOpen(builder)) return undefined
  const { requirePaths = [], importPaths = [] } = (Reflect.get(builder, 'originalCoordinates') ?? {}) as Partial<
    Record<string, string[]>
  >
  return [...requirePaths, ...importPaths]
}

/** Differs from one load of the support code to the next. */
export function currentLoad(): object {
  return hooksIn('beforeTestRun')
}

/** A new array for each load of the support code. */
export function hooksIn(list: HookList): DefinedHook[] {
  return part(builder, `${list}HookDefinitionConfigs`, Array.isArray)
}

/** Only a worker is given the ids of its definitions, so `after` learns of that too. */
export function whenLoaded(amend: { before(): void; after(library: Library, isGivenIds: boolean): void }): void {
  const finalize = part<typeof builder.finalize>(builder, 'finalize', 'function')
  const load = currentLoad()
  builder.finalize = (...args): ReturnType<typeof finalize> => {
    builder.finalize = finalize
    // That load failed, and this is the end of another.
    if (currentLoad() !== load) return finalize.apply(builder, args)
    amend.before()
    const library = finalize.apply(builder, args)
    amend.after(library as unknown as Library, args[0] !== undefined)
    return library
  }
}

export function hasSteps(library: object): boolean {
  return (library as Library).stepDefinitions.length > 0
}

/** Lets `choose` decide what the function given to `setDefinitionFunctionWrapper` sees, if there is one. */
export function steerWrapper(choose: (wrap: Wrapper, code: Method, options: unknown) => Method): void {
  const wrap = part<Wrapper | undefined>(
    builder,
    'definitionFunctionWrapper',
    () => 'definitionFunctionWrapper' in builder,
  )
  if (wrap)
    Reflect.set(builder, 'definitionFunctionWrapper', (code: Method, options: unknown) => choose(wrap, code, options))
}

type Wrapper = (code: Method, options: unknown) => Method
