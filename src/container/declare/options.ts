// Checks options where they are written. An option that would do nothing is refused rather than ignored.
import { CallSite } from '../../platform/source/call-site'
import { LONGEST_TIMER } from '../../platform/process/timers'
import { warnOnce } from '../../platform/process/warn'
import { DefinitionError } from '../errors'

export interface Rule {
  readonly expected: string
  accepts(value: unknown): boolean
}

export type Rules = Readonly<Record<string, Rule>>

export const rule = (expected: string, accepts: (value: unknown) => boolean): Rule => ({ expected, accepts })
export const oneOf = (...values: string[]): Rule =>
  rule(values.map((value) => `'${value}'`).join(' or '), (value) => values.includes(value as string))

export const ANYTHING = rule('anything', () => true)
export const TEXT = rule('a non-empty string', (value) => typeof value === 'string' && value !== '')
export const TEXTS = rule('a string or a list of strings', (value) => [value].flat().every(TEXT.accepts))
export const FLAG = rule('true or false', (value) => typeof value === 'boolean')
export const FUNCTION = rule('a function', (value) => typeof value === 'function')
export const LIST = rule('a list', Array.isArray)
export const COUNT = rule('a whole number above 0', (value) => Number.isInteger(value) && (value as number) > 0)

// Node fires a timer at once when its delay is out of range.
export const DURATION = rule(
  `milliseconds, from 1 to ${LONGEST_TIMER}`,
  (value) => typeof value === 'number' && value >= 1 && value <= LONGEST_TIMER,
)

export const TIME_LIMIT = rule(
  `${DURATION.expected}, or -1 for none`,
  (value) => value === -1 || DURATION.accepts(value),
)

export function checkOptions(api: string, site: CallSite, options: unknown, rules: Rules): void {
  const isDecorator = api.startsWith('@')
  if (isDecorator && options && options === (options as object).constructor?.prototype) warnOfBareDecorator(api)
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    const place = isDecorator && typeof options === 'function' ? siteOfBare(api, options.name) : site
    throw new DefinitionError(
      `${api} takes an object of options (${place}).`,
      isDecorator ? `write ${api}() or ${api}({ ... }), with the parentheses.` : `write ${api}({ ... }).`,
    )
  }
  for (const [name, value] of Object.entries(options)) {
    const expectation = Object.hasOwn(rules, name) ? rules[name] : undefined
    if (!expectation) {
      throw new DefinitionError(
        `${api} has no option "${name}" (${site}).`,
        `remove it, or use one of: ${Object.keys(rules).join(', ')}.`,
      )
    }
    if (value !== undefined && !expectation.accepts(value)) {
      throw new DefinitionError(`The option "${name}" of ${api} is invalid (${site}).`, `give ${expectation.expected}.`)
    }
  }
}

export function warnOfBareDecorator(api: string): void {
  warnOnce(`${api} has no parentheses (${siteOfBare(api)}), so its method is never called.\nFix: write ${api}().`)
}

/** A decorator without parentheses is called by the compiler's helper, and not by the user's line. */
export function siteOfBare(decorator: string, className?: string): CallSite {
  return CallSite.behindHelpers(siteOfBare, { decorator, className })
}
