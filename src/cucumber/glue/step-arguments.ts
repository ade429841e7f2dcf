// The types of a function step's arguments, read from its pattern.
import type { DataTable } from '@cucumber/cucumber'

/** What each `{name}` in a pattern delivers. Add your own with `declare module 'cucumber-scenario-scope'`. */
export interface ParameterTypes {
  '': string
  word: string
  string: string
  int: number
  float: number
  double: number
  byte: number
  short: number
  long: number
  bigdecimal: string
  biginteger: bigint
}

/** Stands for a parameter type that is missing from `ParameterTypes`, so that the compiler's message says so. */
export interface NotInParameterTypes<Name> {
  readonly addToParameterTypes: Name
}

/** Cucumber's callback, for a step or a hook that has a parameter to spare. */
export type StepCallback = (error?: unknown, result?: unknown) => void

/** What follows the pattern's arguments. Its annotation says which of the three it is. */
export type TableOrDocString = DataTable & string & StepCallback

/** A pattern without its backslashes and what they escape. */
export type WithoutEscapes<Pattern extends string> = Pattern extends `${infer Head}\\${string}${infer Tail}`
  ? `${Head}${WithoutEscapes<Tail>}`
  : Pattern

/** The arguments that a Cucumber expression without escapes delivers, and what may follow them. */
export type PatternArguments<
  Pattern extends string,
  Found extends unknown[] = [],
> = Pattern extends `${string}{${infer Name}}${infer Tail}`
  ? PatternArguments<
      Tail,
      [...Found, Name extends keyof ParameterTypes ? ParameterTypes[Name] : NotInParameterTypes<Name>]
    >
  : [...Found, TableOrDocString, StepCallback]

/** Apart from the pattern, so that the compiler makes one type for all steps that have the same arguments. */
export type CheckedStepFunction<World, Beans, Arguments> = Arguments extends unknown[]
  ? (this: World, beans: Beans, ...args: Arguments) => unknown
  : never

/** The parameters of a method take any annotation that is narrower than theirs. */
export type UncheckedStepFunction<World, Beans> = {
  step(this: World, beans: Beans, ...args: unknown[]): unknown
}['step']

/** A regular expression, and a pattern that is no literal, leave the types to the annotations. */
export type StepFunction<World, Beans, Pattern extends string | RegExp> = [Pattern] extends [string]
  ? string extends Pattern
    ? UncheckedStepFunction<World, Beans>
    : CheckedStepFunction<World, Beans, PatternArguments<WithoutEscapes<Pattern>>>
  : UncheckedStepFunction<World, Beans>
