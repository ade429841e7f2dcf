// Checks the options of an integration where they are written.
import { DefinitionError, token, value, type Injectable } from '../../index'

export type OptionRule = readonly [expected: string, accepts: (value: unknown) => boolean]

export const isObject = (given: unknown): given is object =>
  typeof given === 'object' && given !== null && !Array.isArray(given)

export const isText = (given: unknown): given is string => typeof given === 'string' && given !== ''

// The two classes are public as types only.
const KINDS = [token('any').constructor, value('any').constructor]

/** Whether it is a token, or the result of `value()`, `named()` or the like. */
export const isTokenOrDependency = (given: unknown): given is Injectable => KINDS.some((kind) => given instanceof kind)

/** Returns the options without those that are `undefined`. `hint` ends the fix for an unknown one. */
export function checkOptions<T>(
  api: string,
  options: T,
  rules: Readonly<Record<string, OptionRule>>,
  hint: string = '',
): T {
  if (!isObject(options)) throw new DefinitionError(`${api} takes an object of options.`, 'give it { … }.')
  const given = Object.entries(options).filter(([, option]) => option !== undefined)
  for (const [name, option] of given) {
    const rule = Object.hasOwn(rules, name) ? rules[name] : undefined
    if (!rule) {
      const fix = `use one of ${Object.keys(rules).join(', ')}. ${hint}`
      throw new DefinitionError(`${api} has no option "${name}".`, fix.trimEnd())
    }
    const [expected, accepts] = rule
    if (!accepts(option)) throw new DefinitionError(`The option "${name}" of ${api} is invalid.`, `give ${expected}.`)
  }
  return Object.fromEntries(given) as T
}
