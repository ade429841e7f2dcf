// `stepsWith`: steps and hooks as functions that name their beans. Each becomes glue, as a decorated method does, on a
// prototype bean that holds just those.
import type { ITestCaseHookParameter, ITestStepHookParameter } from '@cucumber/cucumber'
import { LOCK_RULES } from '../../container/declare/definition'
import type { Injectable, Injected } from '../../container/declare/dependencies'
import type { Method } from '../../container/declare/member'
import { checkOptions, TEXT, type Rules } from '../../container/declare/options'
import { DefinitionError } from '../../container/errors'
import { CallSite } from '../../platform/call-site'
import { tagCondition } from '../../scenario/tags'
import { install } from '../lifecycle/hooks/install'
import { defineFunctionGlue, type NamedBeans } from './function-glue'
import { glueNote, type ScenarioHookKind, type StepKind } from './glue'
import { HOOK_RULES, STEP_HOOK_RULES, type HookOptions, type StepHookOptions } from './hook-decorators'
import type { StepCallback, StepFunction } from './step-arguments'
import type { StepsOptions } from './step-class'
import { isPattern, STEP_RULES, type StepOptions } from './step-decorators'
import type { ScopedWorld } from './world'

/** The first argument of a function step or hook. */
export type Beans<Named> = { readonly [Name in keyof Named]: Injected<Named[Name]> }

/** `Given`, `When` and `Then` of `stepsWith`. */
export interface DefineStep<Named> {
  <World = ScopedWorld, Pattern extends string | RegExp = string | RegExp>(
    pattern: Pattern,
    step: StepFunction<World, Beans<Named>, Pattern>,
  ): void
  <World = ScopedWorld, Pattern extends string | RegExp = string | RegExp>(
    pattern: Pattern,
    options: StepOptions,
    step: StepFunction<World, Beans<Named>, Pattern>,
  ): void
}

/** The four hooks of `stepsWith`. A string in place of the options is a tag expression. */
export interface DefineHook<Named, Options, Argument> {
  <World = ScopedWorld>(
    hook: (this: World, beans: Beans<Named>, argument: Argument, done: StepCallback) => unknown,
  ): void
  <World = ScopedWorld>(
    options: Options | string,
    hook: (this: World, beans: Beans<Named>, argument: Argument, done: StepCallback) => unknown,
  ): void
}

/** What `stepsWith` returns. */
export interface StepFunctions<Named> {
  readonly Given: DefineStep<Named>
  readonly When: DefineStep<Named>
  readonly Then: DefineStep<Named>
  readonly Before: DefineHook<Named, HookOptions, ITestCaseHookParameter>
  readonly After: DefineHook<Named, HookOptions, ITestCaseHookParameter>
  readonly BeforeStep: DefineHook<Named, StepHookOptions, ITestStepHookParameter>
  readonly AfterStep: DefineHook<Named, StepHookOptions, ITestStepHookParameter>
}

/** Gives Cucumber's functions for steps and hooks. Each takes out of its first argument the beans that it needs. */
export function stepsWith<Named extends { readonly [Name in keyof Named]: Injectable }>(
  beans: Named,
  options: Pick<StepsOptions, 'tags' | 'lock' | 'readLock'> = {},
): StepFunctions<Named> {
  const site = new CallSite(stepsWith)
  if (typeof beans !== 'object' || beans === null || Array.isArray(beans)) {
    throw new DefinitionError(
      `stepsWith takes an object of beans by name (${site}).`,
      'write stepsWith({ api, story: StoryContext }).',
    )
  }
  checkOptions('stepsWith', site, options, { tags: TEXT, ...LOCK_RULES })
  if (options.tags !== undefined) tagCondition(options.tags, site)
  const support = install()
  if (support && site.isKnown) support.hasStepFunctions = true
  const named: NamedBeans = { beans: { ...beans }, site, ...options }
  return {
    Given: stepFunction('Given', named),
    When: stepFunction('When', named),
    Then: stepFunction('Then', named),
    Before: hookFunction('Before', named, HOOK_RULES),
    After: hookFunction('After', named, HOOK_RULES),
    BeforeStep: hookFunction('BeforeStep', named, STEP_HOOK_RULES),
    AfterStep: hookFunction('AfterStep', named, STEP_HOOK_RULES),
  }
}

function stepFunction(kind: StepKind, named: NamedBeans): (...args: unknown[]) => void {
  return function define(pattern, ...rest): void {
    const site = new CallSite(define)
    const [options, fn] = rest.length > 1 ? rest : [{}, ...rest]
    if (!isPattern(pattern) || typeof fn !== 'function') throw misused(kind, site, `${kind}('text', ({ bean }) => …)`)
    checkOptions(kind, site, options, STEP_RULES)
    defineFunctionGlue(
      { ...glueNote(kind, site, options as StepOptions, pattern as string), decorator: kind },
      fn as Method,
      named,
    )
  }
}

function hookFunction(kind: ScenarioHookKind, named: NamedBeans, rules: Rules): (...args: unknown[]) => void {
  return function define(...args): void {
    const site = new CallSite(define)
    const [given, fn] = args.length > 1 ? args : [{}, ...args]
    if (typeof fn !== 'function') throw misused(kind, site, `${kind}(({ bean }) => …)`)
    const options = (typeof given === 'string' ? { tags: given } : given) as HookOptions
    checkOptions(kind, site, options, rules)
    if (options.tags !== undefined) tagCondition(options.tags, site)
    defineFunctionGlue({ ...glueNote(kind, site, options), decorator: kind }, fn as Method, named)
  }
}

function misused(kind: string, site: CallSite, form: string): DefinitionError {
  return new DefinitionError(
    `This ${kind} comes from stepsWith, and was not given what it needs (${site}).`,
    `write ${form}. For a decorator, import ${kind} from 'cucumber-scenario-scope'.`,
  )
}
