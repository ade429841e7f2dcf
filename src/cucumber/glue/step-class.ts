// `@Steps`: makes a class a bean and gives its decorated methods, and those it inherits, to Cucumber.
import type { DecoratesClass } from '../../container/declare/decorators/decorators'
import {
  BEAN_RULES,
  definitionOf,
  LOCK_RULES,
  RESETTER,
  type BeanOptions,
  type ResetOption,
} from '../../container/declare/definition'
import type { Injectable, InjectedArguments } from '../../container/declare/dependencies'
import { classDecorator } from '../../container/declare/decorators/dialects'
import { isSameMember, lineage, ownMembers } from '../../container/declare/decorators/inheritance'
import type { Class } from '../../container/declare/keys'
import type { Member } from '../../container/declare/decorators/member'
import { checkOptions, LIST, TEXT, type Rule } from '../../container/declare/options'
import { declareBean, registry } from '../../container/declare/registry'
import { CallSite } from '../../platform/source/call-site'
import { tagCondition } from '../../scenario/tags'
import { install } from '../lifecycle/hooks/install'
import { defineGlue } from './define-glue'
import { glueOf, type GlueNote } from './glue'

const stepClasses = new WeakSet<object>()

/** The options of `@Steps`, besides `inject`. */
export interface StepsOptions extends Pick<BeanOptions, 'scope' | 'mutable' | 'lock' | 'readLock'>, ResetOption<never> {
  /** A tag expression that limits the steps and scenario hooks of the class. */
  tags?: string
}

/**
 * Declares a class whose methods are steps and hooks, and whose constructor gets the beans in `inject`. Each scenario
 * gets a new instance, unless `scope` says otherwise.
 *
 * @example
 * ```ts
 * import { Given, Steps, StoryContext } from 'cucumber-scenario-scope'
 *
 * @Steps({ inject: [StoryContext] })
 * export class CustomerSteps {
 *   constructor(private readonly story: StoryContext) {}
 *
 *   @Given('a customer {word}')
 *   create(name: string) {
 *     this.story.put(name, { name })
 *   }
 * }
 * ```
 */
export function Steps<const D extends readonly Injectable[]>(
  options: StepsOptions & { inject: D },
): DecoratesClass<InjectedArguments<D>>
/**
 * Declares a class whose methods are steps and hooks. Each scenario gets a new instance, unless `scope` says otherwise.
 */
export function Steps(options?: StepsOptions & { inject?: undefined }): DecoratesClass
export function Steps(options: StepsOptions & { inject?: readonly unknown[] } = {}): unknown {
  const site = new CallSite(Steps)
  checkOptions('@Steps', site, options, {
    inject: LIST,
    scope: TEXT,
    tags: TEXT,
    mutable: BEAN_RULES.mutable as Rule,
    reset: RESETTER,
    ...LOCK_RULES,
  })
  const { inject, tags, scope = 'scenario', ...others } = options
  if (tags !== undefined) tagCondition(tags, site)
  install()
  return classDecorator('@Steps', site, (type) => {
    const definition = definitionOf(type, { kind: 'class', type, inject }, { ...others, scope }, site)
    declareBean(definition, type)
    stepClasses.add(type)
    if (scope === 'run') install()?.sharedStepClasses.push(definition)
    for (const member of glueMembers(type)) defineGlue(glueOf(type, definition, member, tags))
  })
}

/** Base class first. A base that is itself a step class keeps its own. */
function glueMembers(type: Class): Member<GlueNote>[] {
  const ancestors = lineage(type)
  const marked = ancestors.findIndex((ancestor) => ancestor !== type && stepClasses.has(ancestor))
  const members = ancestors
    .slice(0, marked === -1 ? undefined : marked)
    .map((owner) => ownMembers<GlueNote>(owner, 'glue'))
  return members.reduceRight((inherited, own) => {
    const replaced = inherited.filter((member) => own.some((other) => redeclares(other, member)))
    for (const member of replaced) registry.unclaimed.delete(member)
    return [...inherited.filter((member) => !replaced.includes(member)), ...own]
  })
}

function redeclares(one: Member<GlueNote>, other: Member<GlueNote>): boolean {
  const identity = ({ note }: Member<GlueNote>): string => String(note.pattern ?? note.kind)
  return isSameMember(one, other) && identity(one) === identity(other)
}
