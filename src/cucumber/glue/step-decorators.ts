// The decorators for steps and parameter types.
import { types } from 'node:util'
import { LOCK_RULES } from '../../container/declare/definition'
import type { DecoratesMethod } from '../../container/declare/decorators/dialects'
import { ANYTHING, checkOptions, FLAG, rule, siteOfBare, TEXT, type Rules } from '../../container/declare/options'
import { DefinitionError } from '../../container/errors'
import { CallSite } from '../../platform/source/call-site'
import { glueDecorator, glueNote, TIMEOUT, type StepKind } from './glue'

/** The options of a step, whether it is a function or a decorated method. */
export interface StepOptions {
  /** A tag expression that limits it to some scenarios. Steps with different tags may have the same pattern. */
  tags?: string
  /** How long it may take, in milliseconds, or -1 for no limit. Starting its beans does not count. */
  timeout?: number
  /** Cucumber passes this to the function given to `setDefinitionFunctionWrapper`. */
  wrapperOptions?: unknown
  /** A scenario that has this step never runs beside another that holds one of these locks. */
  lock?: string | readonly string[]
  /** A scenario that has this step may run beside other readers of these locks, but not beside a writer. */
  readLock?: string | readonly string[]
}

/** The options of `@ParameterType`: those of Cucumber's `defineParameterType`, whose transformer is the method. */
export interface ParameterTypeOptions {
  /** The name that patterns write in braces. */
  name: string
  /** The text that the parameter matches. If it has groups, the transformer gets those in place of the whole text. */
  regexp: RegExp | string | readonly RegExp[] | readonly string[]
  /** Whether the snippets for undefined steps may suggest this type. The default is `true`. */
  useForSnippets?: boolean
  /** Whether this type wins when a step's regular expression has a group that several types match. The default is `false`. */
  preferForRegexpMatch?: boolean
}

/** @internal */
export const STEP_RULES: Rules = { tags: TEXT, timeout: TIMEOUT, wrapperOptions: ANYTHING, ...LOCK_RULES }

/** @internal */
export const isPattern = (value: unknown): boolean => typeof value === 'string' || types.isRegExp(value)
const PATTERNS = rule('one or more regular expressions', (value) => [value].flat().every(isPattern))

/**
 * Makes a method of a `@Steps` class a step that sets the scene. For a function step, take `Given` from `stepsWith`.
 *
 * @example
 * ```ts
 * import { Given, Steps } from 'cucumber-scenario-scope'
 *
 * @Steps()
 * export class BasketSteps {
 *   private cucumbers = 0
 *
 *   @Given('I have {int} cucumber(s)')
 *   have(count: number) {
 *     this.cucumbers = count
 *   }
 * }
 * ```
 */
export function Given(pattern: string | RegExp, options: StepOptions = {}): DecoratesMethod {
  return step('Given', new CallSite(Given), pattern, options)
}

/** Makes a method of a `@Steps` class a step that acts. For a function step, take `When` from `stepsWith`. */
export function When(pattern: string | RegExp, options: StepOptions = {}): DecoratesMethod {
  return step('When', new CallSite(When), pattern, options)
}

/** Makes a method of a `@Steps` class a step that checks. For a function step, take `Then` from `stepsWith`. */
export function Then(pattern: string | RegExp, options: StepOptions = {}): DecoratesMethod {
  return step('Then', new CallSite(Then), pattern, options)
}

/** Makes a method the transformer of a parameter type. It runs on the scenario's instance of its class. */
export function ParameterType(options: ParameterTypeOptions): DecoratesMethod {
  const site = new CallSite(ParameterType)
  checkParameterType('@ParameterType', site, options)
  return glueDecorator(glueNote('ParameterType', site, options))
}

/** @internal */
export function checkParameterType(api: string, site: CallSite, options: ParameterTypeOptions, more?: Rules): void {
  const rules = { name: TEXT, regexp: PATTERNS, useForSnippets: FLAG, preferForRegexpMatch: FLAG, ...more }
  checkOptions(api, site, options, rules)
  if (options.name === undefined || options.regexp === undefined) {
    throw new DefinitionError(`${api} is incomplete (${site}).`, 'give both name and regexp.')
  }
}

function step(kind: StepKind, site: CallSite, pattern: string | RegExp, options: StepOptions): DecoratesMethod {
  if (!isPattern(pattern)) {
    const place = Object(pattern) === pattern ? siteOfBare(`@${kind}`) : site
    throw new DefinitionError(`@${kind} has no pattern (${place}).`, `write @${kind}('text') or @${kind}(/regexp/).`)
  }
  if (typeof options === 'function') {
    throw new DefinitionError(
      `This ${kind} is a decorator, but was given a function (${site}).`,
      `take ${kind} from stepsWith({ … }), or import ${kind} from '@cucumber/cucumber' for a plain function step.`,
    )
  }
  checkOptions(`@${kind}`, site, options, STEP_RULES)
  return glueDecorator(glueNote(kind, site, options, pattern))
}
