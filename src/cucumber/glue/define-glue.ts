// Hands decorated methods to Cucumber, each under the user's own file and line.
import * as cucumber from '@cucumber/cucumber'
import { definitionOf } from '../../container/declare/definition'
import { token } from '../../container/declare/keys'
import { declareBean, registry } from '../../container/declare/registry'
import { DefinitionError } from '../../container/errors'
import type { Plan } from '../../container/plan/plan'
import type { Store } from '../../container/resolve/store'
import { splitCallback } from '../internals/calls'
import type { MethodChooser } from '../internals/supervise'
import { install } from '../lifecycle/hooks/install'
import { currentRun } from '../lifecycle/run/current-run'
import type { Run, RunContext } from '../lifecycle/run/run'
import type { SupportCode } from '../lifecycle/support/support-code'
import { describeGlue, type Glue, type RunHookKind, type ScenarioHookKind } from './glue'
import { callMethod, callOnBean, chosenInScenario, chosenMethod, invokeInScenario, refusePromise } from './invoke'
import { slotForCall, startBeans } from './start-beans'
import { defineStep } from './wording'
import { attemptOfWorld } from './world'

export function defineGlue(glue: Glue): void {
  registry.unclaimed.delete(glue.member)
  const support = install()
  if (!support) return
  const { kind } = glue.member.note
  if (kind === 'Given' || kind === 'When' || kind === 'Then') defineStep(glue, support)
  else if (kind === 'BeforeAll' || kind === 'AfterAll') defineRunHook(kind, glue, support)
  else if (kind === 'ParameterType') defineParameterType(glue, support)
  else defineScenarioHook(kind, glue, support)
}

function defineScenarioHook(kind: ScenarioHookKind, glue: Glue, support: SupportCode): void {
  const { arity = 0 } = glue
  if (arity > 2) {
    return reportProblem(support, glue, `takes ${arity} arguments`, "take at most the hook's argument and a callback.")
  }
  function code(this: object, ...args: unknown[]): unknown {
    return invokeInScenario(glue, attemptOfWorld(this), args)
  }
  Object.defineProperty(code, 'length', { value: arity })
  const { options, site } = glue.member.note
  const hookOptions = { ...options, tags: glue.tags }
  support.decorated.set(hookOptions, {
    order: options.order,
    classes: () => [glue.definition],
    choose: (world) => chosenInScenario(glue, attemptOfWorld(world), 0),
  })
  site.impersonate(() => cucumber[kind as 'Before'](hookOptions, code))
}

function defineRunHook(kind: RunHookKind, glue: Glue, support: SupportCode): void {
  const { options, site } = glue.member.note
  const { inject = [] } = options
  const { arity = 0 } = glue
  if (!glue.receiver && ((glue.definition.scope ?? 'singleton') !== 'singleton' || options.inject)) {
    const fix = "give the class scope: 'singleton' and inject through its constructor, or make the method static."
    return reportProblem(support, glue, 'runs outside every scenario, so it needs a singleton or a static method', fix)
  }
  if (arity > inject.length + 1) {
    return reportProblem(support, glue, `takes ${arity} arguments`, 'list them in { inject } on a static method.')
  }
  // As a bean, a static hook's arguments are checked at start-up and awaited like any others.
  const recipe = { kind: 'factory', inject, declared: (): void => {}, create: (args: unknown[]) => args } as const
  const injected = { ...definitionOf(token(glue.label), recipe, { scope: 'prototype' }, site), internal: true }
  if (inject.length > 0) declareBean(injected)

  const needed = inject.length > 0 ? injected : glue.receiver ? undefined : glue.definition

  function code(this: RunContext, ...args: unknown[]): unknown {
    const root = rootFor(this)
    const { callback } = splitCallback(args, code.length)
    const extra = callback ? [callback] : []
    const plan = needed && root.runtime.graph.planOf(needed)
    // The class belongs to a profile that is not active.
    if (needed && !plan) return callback?.()
    const result =
      needed === injected
        ? callMethod(glue, glue.receiver, [...(slotForCall(plan as Plan, root).require() as unknown[]), ...extra])
        : callOnBean(glue, root, extra, callback)
    return callback ? refusePromise(glue, result) : result
  }
  Object.defineProperty(code, 'length', { value: Math.max(0, arity - inject.length) })
  const hookOptions = { ...options }
  const choose: MethodChooser = (context) =>
    chosenMethod(glue, 0, (timeout) => needed && startBeans(needed, rootFor(context as RunContext), timeout))
  support.decorated.set(hookOptions, { choose })
  site.impersonate(() => cucumber[kind](hookOptions, code))
}

function rootFor(context: RunContext): Store {
  return (currentRun() as Run).runnerFor(context).host.root
}

function defineParameterType(glue: Glue, support: SupportCode): void {
  const { options, site } = glue.member.note
  support.decorated.set(options.name as string, { classes: () => [glue.definition] })
  function transformer(this: object, ...groups: string[]): unknown {
    const { store } = attemptOfWorld(this)
    // Cucumber gives a transformer all the time that it needs.
    const starting = glue.receiver ? undefined : startBeans(glue.definition, store, -1)
    return starting ? starting.then(() => callOnBean(glue, store, groups)) : callOnBean(glue, store, groups)
  }
  site.impersonate(() =>
    cucumber.defineParameterType({ ...(options as { name: string; regexp: RegExp }), transformer }),
  )
}

function reportProblem(support: SupportCode, glue: Glue, problem: string, fix: string): void {
  support.problems.push(new DefinitionError(`${glue.member.note.decorator} on ${describeGlue(glue)} ${problem}.`, fix))
}
