// The types of a function step's arguments, read from its pattern.
import type { DataTable } from '@cucumber/cucumber'

/**
 * What each `{name}` in a pattern delivers. For a type of your own, pass the result of our `defineParameterType` in the
 * option `types` of `stepsWith`. A type that is defined in another way can be added here with `declare module`.
 */
export interface ParameterTypes {
  /** `{}` matches any text. */
  '': string
  /** `{word}` matches one word without spaces. */
  word: string
  /** `{string}` matches a text in quotes, and delivers it without them. */
  string: string
  /** `{int}` matches a whole number. */
  int: number
  /** `{float}` matches a number that may have a fraction. */
  float: number
  /** `{double}` is the same as `{float}`. */
  double: number
  /** `{byte}` is the same as `{int}`. */
  byte: number
  /** `{short}` is the same as `{int}`. */
  short: number
  /** `{long}` is the same as `{int}`. */
  long: number
  /** `{bigdecimal}` matches a number, and delivers its text so that no digit is lost. */
  bigdecimal: string
  /** `{biginteger}` matches a whole number of any size. */
  biginteger: bigint
}

/** What `defineParameterType` returns. List it in the option `types` of `stepsWith`, and `{name}` delivers a `Value`. */
export interface DefinedParameterType<Name extends string = string, Value = unknown> {
  /** The name that patterns write in braces. */
  readonly name: Name
  /** Carries the type only; it has no value at run time. */
  readonly parameterValue: Value
}

/** Stands for a parameter type that the compiler does not know, so that its message says what to do. */
export interface NotInParameterTypes<Name> {
  readonly addToTypesOfStepsWith: Name
}

/** What `{Name}` delivers, where `Types` is the union of the option `types`. */
export type ArgumentOf<Name, Types extends DefinedParameterType> = Name extends keyof ParameterTypes
  ? ParameterTypes[Name]
  : [Extract<Types, { name: Name }>] extends [never]
    ? NotInParameterTypes<Name>
    : Extract<Types, { name: Name }>['parameterValue']

/** Cucumber's callback, for a step or a hook that has a parameter to spare. */
export type StepCallback = (error?: unknown, result?: unknown) => void

/** What follows the pattern's arguments. Its annotation says which of the three it is. */
export type TableOrDocString = DataTable & string & StepCallback

/** A pattern without its backslashes and what they escape. */
export type WithoutEscapes<Pattern extends string> = Pattern extends `${infer Head}\\${string}${infer Tail}`
  ? `${Head}${WithoutEscapes<Tail>}`
  : Pattern

/**
 * A pattern's parameters without the text between them, as in `int}word}`, or `undefined` where they cannot be known.
 * This is all that the compiler works out for each step. The rest is shared by the steps with the same parameters.
 */
export type ParametersIn<Pattern> = Pattern extends string
  ? // Only a literal makes a required key, which spares most patterns the walk through their characters.
    NoKeys extends Record<Pattern, true>
    ? HasHoleForText<Pattern> extends true
      ? undefined
      : NamesIn<WithoutEscapes<Pattern>>
    : NamesIn<WithoutEscapes<Pattern>>
  : undefined

export type NoKeys = Record<never, never>

export type NamesIn<Pattern, Found extends string = ''> = Pattern extends `${string}{${infer Name}}${infer Tail}`
  ? NamesIn<Tail, `${Found}${Name}}`>
  : Found

/** Whether a template has text that is known only at run time, and may hold parameters. A number holds none. */
export type HasHoleForText<Pattern extends string> = Pattern extends `${infer First}${infer Rest}`
  ? First extends `${number}` | `${bigint}`
    ? HasHoleForText<Rest>
    : NoKeys extends Record<First, true>
      ? true
      : HasHoleForText<Rest>
  : Pattern extends ''
    ? false
    : true

/** The arguments for these parameters, and what may follow: from Cucumber 13.3, both a table and a doc string. */
export type ArgumentsFor<Names, Types extends DefinedParameterType> = Names extends `${infer Name}}${infer Rest}`
  ? [ArgumentOf<Name, Types>, ...ArgumentsFor<Rest, Types>]
  : [TableOrDocString, TableOrDocString, StepCallback]

export type FunctionFor<World, Beans, Names, Types extends DefinedParameterType> = undefined extends Names
  ? UncheckedStepFunction<World, Beans>
  : CheckedStepFunction<World, Beans, ArgumentsFor<Names, Types>>

export type CheckedStepFunction<World, Beans, Arguments> = Arguments extends unknown[]
  ? (this: World, beans: Beans, ...args: Arguments) => unknown
  : never

/** The parameters of a method take any annotation that is narrower than theirs. */
export type UncheckedStepFunction<World, Beans> = {
  step(this: World, beans: Beans, ...args: unknown[]): unknown
}['step']

/**
 * The function of a step: it gets the beans, and then the arguments that the pattern delivers. With a regular expression,
 * or a pattern that is no literal, the arguments have the types of their annotations.
 */
export type StepFunction<
  World,
  Beans,
  Pattern extends string | RegExp,
  Types extends DefinedParameterType = never,
> = FunctionFor<World, Beans, ParametersIn<Pattern>, Types>

/**
 * Lets the compiler infer the World from a step's `this`, and adds nothing to the step's type. Inferring it through
 * `StepFunction` would have the compiler search all of that type for every step.
 */
export type WithWorld<World, Pattern> = Pattern extends never ? (this: World) => unknown : never
