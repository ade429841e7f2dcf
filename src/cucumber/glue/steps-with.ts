// `stepsWith`: steps and hooks as functions that name their beans. Each becomes glue, as a decorated method does, on a
// prototype bean that holds just those.
import type { ITestCaseHookParameter, ITestStepHookParameter } from '@cucumber/cucumber'
import { LOCK_RULES } from '../../container/declare/definition'
import type { Injectable, Injected } from '../../container/declare/dependencies'
import type { Method } from '../../container/declare/decorators/member'
import { checkOptions, rule, TEXT, type Rules } from '../../container/declare/options'
import { DefinitionError } from '../../container/errors'
import { CallSite } from '../../platform/source/call-site'
import { tagCondition } from '../../scenario/tags'
import { install } from '../lifecycle/hooks/install'
import { defineFunctionGlue, type NamedBeans } from './function-glue'
import { glueNote, type ScenarioHookKind, type StepKind } from './glue'
import { HOOK_RULES, STEP_HOOK_RULES, type HookOptions, type StepHookOptions } from './hook-decorators'
import type { DefinedParameterType, StepCallback, StepFunction, WithWorld } from './step-arguments'
import type { StepsOptions } from './step-class'
import { isPattern, STEP_RULES, type StepOptions } from './step-decorators'
import type { ScopedWorld } from './world'

/** The first argument of a function step or hook: the beans of `stepsWith`, by name. */
export type Beans<Named> = { readonly [Name in keyof Named]: Injected<Named[Name]> }

/** `Given`, `When` and `Then` of `stepsWith`. */
export interface DefineStep<Named, Types extends DefinedParameterType = never> {
  /**
   * Defines a step. The function gets the beans that it destructures, and then the arguments of the pattern.
   * To type the World, write `function (this: MyWorld, …)`: a type argument would turn off the check of the arguments.
   */
  <World = ScopedWorld, Pattern extends string | RegExp = string | RegExp>(
    pattern: Pattern,
    step: NoInfer<StepFunction<World, Beans<Named>, Pattern, Types>> | WithWorld<World, Pattern>,
  ): void
  /** Defines a step with options, such as its own `timeout` or `lock`. */
  <World = ScopedWorld, Pattern extends string | RegExp = string | RegExp>(
    pattern: Pattern,
    options: StepOptions,
    step: NoInfer<StepFunction<World, Beans<Named>, Pattern, Types>> | WithWorld<World, Pattern>,
  ): void
}

/** The four hooks of `stepsWith`. */
export interface DefineHook<Named, Options, Argument> {
  /** Defines a hook. The function gets the beans that it destructures, and then Cucumber's own argument. */
  <World = ScopedWorld>(
    hook: (this: World, beans: Beans<Named>, argument: Argument, done: StepCallback) => unknown,
  ): void
  /** Defines a hook with options. A string in place of the options is a tag expression. */
  <World = ScopedWorld>(
    options: Options | string,
    hook: (this: World, beans: Beans<Named>, argument: Argument, done: StepCallback) => unknown,
  ): void
}

/** What `stepsWith` returns. */
export interface StepFunctions<Named, Types extends DefinedParameterType = never> {
  /** Defines a step that sets the scene. */
  readonly Given: DefineStep<Named, Types>
  /** Defines a step that acts. */
  readonly When: DefineStep<Named, Types>
  /** Defines a step that checks the outcome. */
  readonly Then: DefineStep<Named, Types>
  /** Defines a hook that runs before each scenario. */
  readonly Before: DefineHook<Named, HookOptions, ITestCaseHookParameter>
  /** Defines a hook that runs after each scenario, before its beans are disposed. */
  readonly After: DefineHook<Named, HookOptions, ITestCaseHookParameter>
  /** Defines a hook that runs before each step. */
  readonly BeforeStep: DefineHook<Named, StepHookOptions, ITestStepHookParameter>
  /** Defines a hook that runs after each step. */
  readonly AfterStep: DefineHook<Named, StepHookOptions, ITestStepHookParameter>
}

const PARAMETER_TYPES = rule(
  "a list of what defineParameterType returns, imported from 'cucumber-scenario-scope' and not from Cucumber",
  (value) => Array.isArray(value) && value.every((type: Partial<DefinedParameterType>) => TEXT.accepts(type?.name)),
)

/**
 * Gives `Given`, `When`, `Then` and the hooks, whose functions get beans as their first argument. Only the beans that a
 * function destructures there are started for it.
 *
 * @param beans - Classes or tokens, under the names by which the steps ask for them.
 * @param options - `tags`, `lock` and `readLock` apply to each step and hook. `types` lists results of `defineParameterType`.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict'
 * import { defineBean, stepsWith } from 'cucumber-scenario-scope'
 *
 * const basket = defineBean({ scope: 'scenario', useFactory: (): string[] => [] })
 * const { When, Then } = stepsWith({ basket })
 *
 * When('I add {word}', ({ basket }, item) => basket.push(item))
 * Then('I have {int} item(s)', ({ basket }, count) => assert.equal(basket.length, count))
 * ```
 */
export function stepsWith<
  Named extends { readonly [Name in keyof Named]: Injectable },
  Types extends DefinedParameterType = never,
>(
  beans: Named,
  options: Pick<StepsOptions, 'tags' | 'lock' | 'readLock'> & { types?: readonly Types[] } = {},
): StepFunctions<Named, Types> {
  const site = new CallSite(stepsWith)
  if (typeof beans !== 'object' || beans === null || Array.isArray(beans)) {
    throw new DefinitionError(
      `stepsWith takes an object of beans by name (${site}).`,
      'write stepsWith({ api, story: StoryContext }).',
    )
  }
  checkOptions('stepsWith', site, options, { tags: TEXT, ...LOCK_RULES, types: PARAMETER_TYPES })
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
