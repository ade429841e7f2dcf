// `defineParameterType`: a transformer that names its beans. It becomes glue, as a function step does.
import type { Injectable, InjectedArguments } from '../../container/declare/dependencies'
import { FUNCTION, LIST } from '../../container/declare/options'
import { DefinitionError } from '../../container/errors'
import { CallSite } from '../../platform/source/call-site'
import { defineFunctionGlue } from './function-glue'
import { glueNote } from './glue'
import type { DefinedParameterType } from './step-arguments'
import { checkParameterType, type ParameterTypeOptions } from './step-decorators'
import type { ScopedWorld } from './world'

/** The options of `defineParameterType`. */
export interface ParameterTypeSpec<
  Name extends string,
  Inject extends readonly Injectable[],
  Value,
  World = ScopedWorld,
> extends ParameterTypeOptions {
  /** The name that patterns write in braces. */
  name: Name
  /** The beans that the transformer gets first. They are started, locked and checked as those of a step are. */
  inject?: Inject
  /** Makes the step's argument from the beans and the matched text, or its groups. Without it, the step gets the text. */
  transformer?: (this: World, ...args: [...InjectedArguments<Inject>, ...string[]]) => Value
}

/**
 * Defines a parameter type as Cucumber's function of this name does, and lets the transformer use beans. List the result
 * in the option `types` of `stepsWith`, and the compiler knows what `{name}` delivers.
 *
 * @example
 * ```ts
 * import { defineParameterType, stepsWith, StoryContext } from 'cucumber-scenario-scope'
 *
 * const user = defineParameterType({
 *   name: 'user',
 *   regexp: /[A-Z]\w+/,
 *   inject: [StoryContext],
 *   transformer: (story, name) => story.get<{ id: number }>(name),
 * })
 * const { When } = stepsWith({}, { types: [user] })
 *
 * When('{user} logs in', (_, user) => console.log(user.id))
 * ```
 */
export function defineParameterType<
  Name extends string,
  const Inject extends readonly Injectable[] = [],
  Value = string,
  World = ScopedWorld,
>(spec: ParameterTypeSpec<Name, Inject, Value, World>): DefinedParameterType<Name, Awaited<Value>> {
  const site = new CallSite(defineParameterType)
  checkParameterType('defineParameterType', site, spec, { inject: LIST, transformer: FUNCTION })
  const { inject = [], transformer = (text: string): string => text, ...options } = spec
  if (inject.length > 0 && !spec.transformer) {
    throw new DefinitionError(
      `The parameter type {${spec.name}} has inject, but no transformer to give the beans to (${site}).`,
      'add transformer: (bean, text) => …, or remove inject.',
    )
  }
  // The beans are named by their places in the list, so their values come in that order.
  function transform(this: unknown, beans: unknown, ...groups: unknown[]): unknown {
    return Reflect.apply(transformer, this, [...Object.values(beans as object), ...groups])
  }
  const note = { ...glueNote('ParameterType', site, options), decorator: 'defineParameterType' }
  defineFunctionGlue(note, transform, { beans: Object.fromEntries(inject.entries()), site })
  return Object.freeze({ name: spec.name }) as DefinedParameterType<Name, Awaited<Value>>
}
