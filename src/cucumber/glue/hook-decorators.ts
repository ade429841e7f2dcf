// The decorators for hooks.
import type { Injectable } from '../../container/declare/dependencies'
import type { DecoratesMethod } from '../../container/declare/dialects'
import type { Member } from '../../container/declare/member'
import { ANYTHING, checkOptions, LIST, oneOf, rule, TEXT, type Rules } from '../../container/declare/options'
import { DefinitionError } from '../../container/errors'
import { CallSite } from '../../platform/call-site'
import { tagCondition } from '../../scenario/tags'
import { CUCUMBER } from '../internals/version'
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

/** The options of `@BeforeStep` and `@AfterStep`. */
export interface StepHookOptions extends StepOptions {
  /** Lower numbers run first before, and last after. Hooks without one, plain functions too, have 10,000. */
  order?: number
}

/** The options of `@Before` and `@After`. */
export interface HookOptions extends StepHookOptions {
  name?: string
}

/** The options of `@BeforeAll` and `@AfterAll`. */
export interface RunHookOptions extends Omit<StepOptions, 'tags'> {
  name?: string
  /** Cucumber's `HookTarget`, from version 13.2. */
  on?: 'WORKER' | 'COORDINATOR'
  /** The arguments of a static method. */
  inject?: readonly Injectable[]
}

const COMMON_RULES: Rules = { timeout: TIMEOUT, wrapperOptions: ANYTHING }
/** @internal */
export const STEP_HOOK_RULES: Rules = { ...COMMON_RULES, tags: TEXT, order: rule('a finite number', Number.isFinite) }
/** @internal */
export const HOOK_RULES: Rules = { ...STEP_HOOK_RULES, name: TEXT }
const RUN_HOOK_RULES: Rules = { ...COMMON_RULES, name: TEXT, on: oneOf('WORKER', 'COORDINATOR'), inject: LIST }

/** Runs before each scenario. A string is a tag expression. */
export function Before(options: HookOptions | string = {}): DecoratesMethod {
  return scenarioHook('Before', new CallSite(Before), options, HOOK_RULES)
}

/** Runs after each scenario, before its beans are disposed. A string is a tag expression. */
export function After(options: HookOptions | string = {}): DecoratesMethod {
  return scenarioHook('After', new CallSite(After), options, HOOK_RULES)
}

export function BeforeStep(options: StepHookOptions | string = {}): DecoratesMethod {
  return scenarioHook('BeforeStep', new CallSite(BeforeStep), options, STEP_HOOK_RULES)
}

export function AfterStep(options: StepHookOptions | string = {}): DecoratesMethod {
  return scenarioHook('AfterStep', new CallSite(AfterStep), options, STEP_HOOK_RULES)
}

/** Runs once in each worker, on a singleton's method or on a static one. */
export function BeforeAll(options: RunHookOptions = {}): DecoratesMethod {
  return runHook('BeforeAll', new CallSite(BeforeAll), options)
}

/** Runs once in each worker, on a singleton's method or on a static one, before the singletons are disposed. */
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
