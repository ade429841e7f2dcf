// Hands decorated methods to Cucumber, each under the user's own file and line.
import * as cucumber from '@cucumber/cucumber'
import { definitionOf } from '../../container/declare/definition'
import { token } from '../../container/declare/keys'
import { declareBean, registry } from '../../container/declare/registry'
import { DefinitionError } from '../../container/errors'
import type { Store } from '../../container/resolve/store'
import { install } from '../lifecycle/hooks/install'
import { callOn } from '../lifecycle/run/call'
import type { SupportCode } from '../lifecycle/support/support-code'
import { currentStore } from './bean'
import { describeGlue, type Glue, type RunHookKind, type ScenarioHookKind } from './glue'
import { GlueCall, withCode } from './invoke'
import { defineStep } from './wording'
import { storeOfWorld } from './world'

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
  defineHook(kind, glue, support, storeOfWorld)
}

function defineRunHook(kind: RunHookKind, glue: Glue, support: SupportCode): void {
  const { options, site } = glue.member.note
  const { inject = [] } = options
  const { arity = 0 } = glue
  if (!glue.receiver && (!['singleton', 'worker'].includes(glue.definition.scope ?? 'worker') || options.inject)) {
    const fix = "give the class scope: 'worker' and inject through its constructor, or make the method static."
    return reportProblem(support, glue, 'runs outside every scenario, so it needs a singleton or a static method', fix)
  }
  if (arity > inject.length + 1) {
    return reportProblem(support, glue, `takes ${arity} arguments`, 'list them in { inject } on a static method.')
  }
  // As a bean, a static hook's arguments are checked at start-up and awaited like any others.
  const recipe = { kind: 'factory', inject, declared: (): void => {}, create: (args: unknown[]) => args } as const
  const injected = { ...definitionOf(token(glue.label), recipe, { scope: 'prototype' }, site), internal: true }
  if (inject.length > 0) declareBean(injected)

  const own = { arity: Math.max(0, arity - inject.length), injected: inject.length > 0 ? injected : undefined }
  defineHook(kind, { ...glue, ...own, tags: undefined }, support, () => currentStore(glue.label))
}

function defineHook(
  kind: ScenarioHookKind | RunHookKind,
  glue: Glue,
  support: SupportCode,
  storeOf: (world: object) => Store,
): void {
  const { options, site } = glue.member.note
  const hookOptions = { ...options, tags: glue.tags }
  const choose = (store: Store, count: number): GlueCall => new GlueCall(glue, store, count)
  const decorated = withCode(glue, { choose, order: options.order, classes: () => [glue.definition] }, storeOf)
  support.decorated.set(hookOptions, decorated)
  site.impersonate(() => cucumber[kind as 'Before'](hookOptions, decorated.code))
}

function defineParameterType(glue: Glue, support: SupportCode): void {
  const { options, site } = glue.member.note
  support.decorated.set(options.name as string, { classes: () => [glue.definition] })
  function transformer(this: object, ...groups: string[]): unknown {
    const method = new GlueCall(glue, storeOfWorld(this), groups.length)
    const call = callOn.get(this)
    // Released suites count on a @ParameterType having all the time that it needs, as Cucumber's own have.
    const limited = glue.isFunction ? call : undefined
    const transform = (): unknown => {
      const result = method.callOnBean(groups)
      return limited ? limited.limitTransformer(result, () => `{${options.name}} (${site})`) : result
    }
    return call?.start(method, limited?.timeout ?? -1)?.then(transform) ?? transform()
  }
  site.impersonate(() =>
    cucumber.defineParameterType({ ...(options as { name: string; regexp: RegExp }), transformer }),
  )
}

function reportProblem(support: SupportCode, glue: Glue, problem: string, fix: string): void {
  support.problems.push(new DefinitionError(`${glue.member.note.decorator} on ${describeGlue(glue)} ${problem}.`, fix))
}
