// One Cucumber step definition, behind which stand all the methods that share a wording. Cucumber matches steps
// without looking at tags, so the choice among them is made when the step runs.
import { isDeepStrictEqual } from 'node:util'
import * as cucumber from '@cucumber/cucumber'
import type { Definition } from '../../container/declare/definition'
import type { Condition } from '../../container/declare/registry'
import { DefinitionError } from '../../container/errors'
import type { Attempt } from '../../scenario/attempt'
import { tagCondition } from '../../scenario/tags'
import type { SupportCode } from '../lifecycle/support/support-code'
import { StepMatchError } from './errors'
import { declareStepBean, describeGlue, type Glue, type StepKind } from './glue'
import { GlueCall, withCode } from './invoke'
import { storeOfWorld } from './world'

interface TaggedGlue {
  readonly glue: Glue
  readonly condition: Condition | undefined
  /** The beans whose locks a scenario needs for it. */
  readonly beans: readonly Definition[]
}

const wordingsByLoad = new WeakMap<SupportCode, Map<string, Wording>>()

export function defineStep(glue: Glue, support: SupportCode): void {
  const wordings = wordingsByLoad.get(support) ?? new Map<string, Wording>()
  wordingsByLoad.set(support, wordings)
  support.stepCounts[glue.isFunction ? 'functions' : 'methods']++
  const { pattern, site, options } = glue.member.note
  const key = `${typeof pattern} ${String(pattern)}`
  const beans = [glue.definition]
  // A method shares its bean with the rest of its class, so its own locks need another.
  if (!glue.isFunction && (options.lock ?? options.readLock)) beans.push(declareStepBean(glue.label, site, [options]))
  const candidate = { glue, beans, condition: glue.tags === undefined ? undefined : tagCondition(glue.tags, site) }
  if (wordings.get(key)?.accept(candidate)) return
  const wording = new Wording(candidate, support)
  if (!wordings.has(key)) wordings.set(key, wording)
}

class Wording {
  readonly #candidates: TaggedGlue[]
  readonly #first: Glue

  constructor(
    first: TaggedGlue,
    private readonly support: SupportCode,
  ) {
    this.#candidates = [first]
    this.#first = first.glue
    const { kind, pattern, options, site } = first.glue.member.note
    const stepOptions = { wrapperOptions: options.wrapperOptions, timeout: options.timeout }
    const decorated = withCode(
      first.glue,
      {
        choose: (store, count) => new GlueCall(this.#methodFor(store.subject as Attempt), store, count),
        classes: (tags) => (tags ? this.#matches(tags) : this.#candidates).flatMap(({ beans }) => beans),
      },
      storeOfWorld,
    )
    support.decorated.set(stepOptions, decorated)
    site.impersonate(() => cucumber[kind as StepKind](pattern as string | RegExp, stepOptions, decorated.code))
  }

  /** Declines a second untagged method, which Cucumber then reports as ambiguous, as it does for plain functions. */
  accept(candidate: TaggedGlue): boolean {
    const { glue } = candidate
    const twin = this.#candidates.find((other) => other.glue.tags === glue.tags)?.glue
    if (twin?.member === glue.member) {
      this.support.problems.push(
        new DefinitionError(
          `${twin.definition.label} and ${glue.definition.label} both inherit the step ${describeGlue(glue)}, ` +
            'and no tags tell them apart.',
          'give each a different `tags` in @Steps, or put @Steps on the base class instead.',
        ),
      )
      return true
    }
    if (twin && glue.tags === undefined) return false
    if (!isDeepStrictEqual(glue.member.note.options.wrapperOptions, this.#first.member.note.options.wrapperOptions)) {
      const problem = `${describeGlue(glue)} and ${describeGlue(this.#first)} share a wording but not their wrapperOptions.`
      this.support.problems.push(new DefinitionError(problem, 'give both the same: Cucumber wraps a wording once.'))
    }
    this.#candidates.push(candidate)
    return true
  }

  #methodFor(attempt: Attempt): Glue {
    const matches = this.#matches(attempt.details.tags)
    if (matches.length === 1) return (matches[0] as TaggedGlue).glue
    const listed = (matches.length > 0 ? matches : this.#candidates).map(
      ({ glue }) => `\n  ${describeGlue(glue)} for ${glue.tags}`,
    )
    throw new StepMatchError(
      `${matches.length > 0 ? 'Several' : 'None'} of the methods for this step apply to a scenario tagged ` +
        `${attempt.details.tags.join(' ') || 'with nothing'}:${listed.join('')}`,
      matches.length > 0 ? 'make their tags exclude each other.' : 'tag the scenario, or add a method without tags.',
    )
  }

  #matches(tags: readonly string[]): readonly TaggedGlue[] {
    const candidates = this.#candidates
    if (candidates.length === 1 && this.#first.tags === undefined) return candidates
    const tagged = candidates.filter(({ condition }) => condition?.(tags))
    return tagged.length > 0 ? tagged : candidates.filter(({ condition }) => !condition)
  }
}
