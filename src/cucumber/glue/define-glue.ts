// Hands decorated methods to Cucumber, each under the user's own file and line.
import * as cucumber from '@cucumber/cucumber'
import { definitionOf } from '../../container/declare/definition'
import { token } from '../../container/declare/keys'
import { declareBean, registry } from '../../container/declare/registry'
import { DefinitionError } from '../../container/errors'
import type { Plan } from '../../container/plan/plan'
import { prepare } from '../../container/resolve/warm-up'
import { splitCallback } from '../internals/calls'
import { closeCoordinatorToo, install, type Loading } from '../lifecycle/install'
import { currentWorker, type RunContext } from '../lifecycle/run-hooks'
import { glueProblems } from '../lifecycle/start-up-check'
import { describeGlue, type Glue, type RunHookKind, type ScenarioHookKind } from './glue'
import { callMethod, callOnBean, invokeInScenario } from './invoke'
import { defineStep } from './wording'
import { attemptOfWorld } from './world'

export function defineGlue(glue: Glue): void {
  registry.unclaimed.delete(glue.member)
  const loading = install()
  if (!loading) return
  const { kind } = glue.member.note
  if (kind === 'Given' || kind === 'When' || kind === 'Then') defineStep(glue, loading)
  else if (kind === 'BeforeAll' || kind === 'AfterAll') defineRunHook(kind, glue, loading)
  else if (kind === 'ParameterType') defineParameterType(glue)
  else defineScenarioHook(kind, glue, loading)
}

function defineScenarioHook(kind: ScenarioHookKind, glue: Glue, { orders }: Loading): void {
  if (glue.arity > 2) {
    return reportProblem(glue, `takes ${glue.arity} arguments`, "take at most the hook's argument and a callback.")
  }
  function code(this: object, ...args: unknown[]): unknown {
    return invokeInScenario(glue, attemptOfWorld(this), args)
  }
  Object.defineProperty(code, 'length', { value: glue.arity })
  const { options, site } = glue.member.note
  if (options.order !== undefined) orders.set(code, options.order)
  site.impersonate(() => cucumber[kind as 'Before']({ ...options, tags: glue.tags }, code))
}

function defineRunHook(kind: RunHookKind, glue: Glue, loading: Loading): void {
  const { options, site } = glue.member.note
  const { inject = [], on } = options
  if (!glue.receiver && ((glue.definition.scope ?? 'singleton') !== 'singleton' || options.inject)) {
    const fix = "give the class scope: 'singleton' and inject through its constructor, or make the method static."
    return reportProblem(glue, 'runs outside every scenario, so it needs a singleton or a static method', fix)
  }
  if (glue.arity > inject.length + 1) {
    return reportProblem(glue, `takes ${glue.arity} arguments`, 'list them in { inject } on a static method.')
  }
  // As a bean, a static hook's arguments are checked at start-up and awaited like any others.
  const recipe = { kind: 'factory', inject, declared: (): void => {}, create: (args: unknown[]) => args } as const
  const injected = { ...definitionOf(token(glue.label), recipe, { scope: 'prototype' }, site), internal: true }
  if (inject.length > 0) declareBean(injected)

  const run = async (context: RunContext, done?: (error?: unknown) => void): Promise<unknown> => {
    const { root } = currentWorker(context).host
    const callback = done ? [done] : []
    if (!root.runtime.graph.planOf(glue.definition) && !glue.receiver) return done?.()
    if (inject.length === 0) return callOnBean(glue, root, callback, done)
    const slot = root.obtain(root.runtime.graph.planOf(injected) as Plan, undefined)
    await prepare(root, slot)
    return callMethod(glue, glue.receiver, [...(slot.value as unknown[]), ...callback])
  }
  function code(this: RunContext, ...args: unknown[]): Promise<unknown> | undefined {
    const { callback } = splitCallback(args, code.length)
    return callback ? void run(this, callback).catch(callback) : run(this)
  }
  Object.defineProperty(code, 'length', { value: Math.max(0, glue.arity - inject.length) })
  if (on === 'COORDINATOR') closeCoordinatorToo(loading, on)
  site.impersonate(() => cucumber[kind](options, code))
}

function defineParameterType(glue: Glue): void {
  const { options, site } = glue.member.note
  function transformer(this: object, ...groups: string[]): unknown {
    return callOnBean(glue, attemptOfWorld(this).store, groups)
  }
  site.impersonate(() =>
    cucumber.defineParameterType({ ...(options as { name: string; regexp: RegExp }), transformer }),
  )
}

function reportProblem(glue: Glue, problem: string, fix: string): void {
  glueProblems.push(new DefinitionError(`${glue.member.note.decorator} on ${describeGlue(glue)} ${problem}.`, fix))
}
