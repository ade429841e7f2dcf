// The decorators for hooks.
import type { Injectable } from '../../container/declare/dependencies'
import type { DecoratesMethod } from '../../container/declare/decorators/dialects'
import type { Member } from '../../container/declare/decorators/member'
import { ANYTHING, checkOptions, LIST, oneOf, rule, TEXT, type Rules } from '../../container/declare/options'
import { DefinitionError } from '../../container/errors'
import { CallSite } from '../../platform/source/call-site'
import { tagCondition } from '../../scenario/tags'
import { CUCUMBER } from '../adapter/version'
import { defineGlue } from './define-glue'
import {
  glueDecorator,
  glueNote,
  glueOf,
  TIMEOUT,
  type GlueNote,
  type RunHookKind,
  type ScenarioHookKind,
} from './glue'
import type { StepOptions } from './step-decorators'

/** The options of `BeforeStep` and `AfterStep`. */
export interface StepHookOptions extends Omit<StepOptions, 'lock' | 'readLock'> {
  /**
   * A hook with a lower number runs earlier before, and later after. Hooks without one, plain functions too, have
   * 10,000.
   */
  order?: number
}

/** The options of `Before` and `After`. */
export interface HookOptions extends StepHookOptions {
  /** The name of the hook in reports. */
  name?: string
}

/** The options of `@BeforeAll` and `@AfterAll`. */
export interface RunHookOptions extends Pick<StepOptions, 'timeout' | 'wrapperOptions'> {
  /** The name of the hook in reports. */
  name?: string
  /** Where the hook runs in a parallel run. This is Cucumber's `HookTarget`, from version 13.2. */
  on?: 'WORKER' | 'COORDINATOR'
  /** The beans that a static method gets as its arguments. */
  inject?: readonly Injectable[]
}

const COMMON_RULES: Rules = { timeout: TIMEOUT, wrapperOptions: ANYTHING }
/** @internal */
export const STEP_HOOK_RULES: Rules = { ...COMMON_RULES, tags: TEXT, order: rule('a finite number', Number.isFinite) }
/** @internal */
export const HOOK_RULES: Rules = { ...STEP_HOOK_RULES, name: TEXT }
const RUN_HOOK_RULES: Rules = { ...COMMON_RULES, name: TEXT, on: oneOf('WORKER', 'COORDINATOR'), inject: LIST }

/** Makes a method of a `@Steps` class run before each scenario. A string is a tag expression. */
export function Before(options: HookOptions | string = {}): DecoratesMethod {
  return scenarioHook('Before', new CallSite(Before), options, HOOK_RULES)
}

/**
 * Makes a method of a `@Steps` class run after each scenario, before its beans are disposed. A string is a tag
 * expression.
 */
export function After(options: HookOptions | string = {}): DecoratesMethod {
  return scenarioHook('After', new CallSite(After), options, HOOK_RULES)
}

/** Makes a method of a `@Steps` class run before each step. A string is a tag expression. */
export function BeforeStep(options: StepHookOptions | string = {}): DecoratesMethod {
  return scenarioHook('BeforeStep', new CallSite(BeforeStep), options, STEP_HOOK_RULES)
}

/** Makes a method of a `@Steps` class run after each step. A string is a tag expression. */
export function AfterStep(options: StepHookOptions | string = {}): DecoratesMethod {
  return scenarioHook('AfterStep', new CallSite(AfterStep), options, STEP_HOOK_RULES)
}

/**
 * Makes a method run once in each worker, before its first scenario. The method is static, or its class has the scope
 * `worker`.
 */
export function BeforeAll(options: RunHookOptions = {}): DecoratesMethod {
  return runHook('BeforeAll', new CallSite(BeforeAll), options)
}

/**
 * Makes a method run once in each worker, before the worker's beans are disposed. The method is static, or its class
 * has the scope `worker`.
 */
export function AfterAll(options: RunHookOptions = {}): DecoratesMethod {
  return runHook('AfterAll', new CallSite(AfterAll), options)
}

function scenarioHook(
  kind: ScenarioHookKind,
  site: CallSite,
  given: HookOptions | string,
  rules: Rules,
): DecoratesMethod {
  const options = typeof given === 'string' ? { tags: given } : given
  checkOptions(`@${kind}`, site, options, rules)
  if (options.tags !== undefined) tagCondition(options.tags, site)
  return glueDecorator(glueNote(kind, site, options))
}

function runHook(kind: RunHookKind, site: CallSite, options: RunHookOptions): DecoratesMethod {
  checkOptions(`@${kind}`, site, options, RUN_HOOK_RULES)
  if (options.on === 'COORDINATOR' && !CUCUMBER.hasCoordinatorHooks) {
    throw new DefinitionError(
      `The option "on" of @${kind} would have no effect on ${CUCUMBER.name} (${site}).`,
      'remove it, or upgrade to Cucumber 13.2.',
    )
  }
  return glueDecorator({
    ...glueNote(kind, site, options),
    adopt: (type, definition, member) => defineGlue(glueOf(type, definition, member as Member<GlueNote>)),
  })
}
