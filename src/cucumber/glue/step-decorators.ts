// The decorators for steps and parameter types.
import { types } from 'node:util'
import type { DecoratesMethod } from '../../container/declare/dialects'
import { ANYTHING, checkOptions, FLAG, rule, siteOfBare, TEXT, type Rules } from '../../container/declare/options'
import { DefinitionError } from '../../container/errors'
import { CallSite } from '../../platform/call-site'
import { glueDecorator, glueNote, TIMEOUT, type StepKind } from './glue'

/** The options of `@Given`, `@When` and `@Then`. */
export interface StepOptions {
  /** A tag expression. Methods with different tags may share a wording. */
  tags?: string
  /** In milliseconds; -1 for none. */
  timeout?: number
  /** Passed to the function given to `setDefinitionFunctionWrapper`. */
  wrapperOptions?: unknown
}

/** The options of `@ParameterType`: those of Cucumber's `defineParameterType`, whose transformer is the method. */
export interface ParameterTypeOptions {
  name: string
  regexp: RegExp | string | readonly RegExp[] | readonly string[]
  useForSnippets?: boolean
  preferForRegexpMatch?: boolean
}

/** @internal */
export const STEP_RULES: Rules = { tags: TEXT, timeout: TIMEOUT, wrapperOptions: ANYTHING }

/** @internal */
export const isPattern = (value: unknown): boolean => typeof value === 'string' || types.isRegExp(value)
const PATTERNS = rule('one or more regular expressions', (value) => [value].flat().every(isPattern))

export function Given(pattern: string | RegExp, options: StepOptions = {}): DecoratesMethod {
  return step('Given', new CallSite(Given), pattern, options)
}

export function When(pattern: string | RegExp, options: StepOptions = {}): DecoratesMethod {
  return step('When', new CallSite(When), pattern, options)
}

export function Then(pattern: string | RegExp, options: StepOptions = {}): DecoratesMethod {
  return step('Then', new CallSite(Then), pattern, options)
}

/** Makes a method the transformer of a parameter type. It runs on the scenario's instance of its class. */
export function ParameterType(options: ParameterTypeOptions): DecoratesMethod {
  const site = new CallSite(ParameterType)
  const rules = { name: TEXT, regexp: PATTERNS, useForSnippets: FLAG, preferForRegexpMatch: FLAG }
  checkOptions('@ParameterType', site, options, rules)
  if (options.name === undefined || options.regexp === undefined) {
    throw new DefinitionError(`@ParameterType is incomplete (${site}).`, 'give both name and regexp.')
  }
  return glueDecorator(glueNote('ParameterType', site, options))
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
