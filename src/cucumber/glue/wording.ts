// One Cucumber step definition, behind which stand all the methods that share a wording. Cucumber matches steps
// without looking at tags, so the choice among them is made when the step runs.
import { isDeepStrictEqual } from 'node:util'
import * as cucumber from '@cucumber/cucumber'
import type { Condition } from '../../container/declare/registry'
import { DefinitionError } from '../../container/errors'
import type { Attempt } from '../../scenario/attempt'
import { tagCondition } from '../../scenario/tags'
import type { ChosenMethod } from '../internals/supervise'
import type { SupportCode } from '../lifecycle/support/support-code'
import { StepMatchError } from './errors'
import { describeGlue, type Glue, type StepKind } from './glue'
import { chosenAlone, chosenInScenario, invokeInScenario } from './invoke'
import { attemptOfWorld } from './world'

interface Candidate {
  readonly glue: Glue
  readonly condition: Condition | undefined
}

const wordingsByLoad = new WeakMap<SupportCode, Map<string, Wording>>()

export function defineStep(glue: Glue, support: SupportCode): void {
  const wordings = wordingsByLoad.get(support) ?? new Map<string, Wording>()
  wordingsByLoad.set(support, wordings)
  support.stepCounts[glue.isFunction ? 'functions' : 'methods']++
  const { pattern, site } = glue.member.note
  const key = `${typeof pattern} ${String(pattern)}`
  const candidate = { glue, condition: glue.tags === undefined ? undefined : tagCondition(glue.tags, site) }
  if (wordings.get(key)?.accept(candidate)) return
  const wording = new Wording(candidate, support)
  if (!wordings.has(key)) wordings.set(key, wording)
}

class Wording {
  readonly #candidates: Candidate[]
  readonly #first: Glue

  constructor(
    first: Candidate,
    private readonly support: SupportCode,
  ) {
    this.#candidates = [first]
    this.#first = first.glue
    const { kind, pattern, options, site } = first.glue.member.note
    const call = (world: object, args: unknown[]): unknown => this.#call(attemptOfWorld(world), args)
    function code(this: object, ...args: unknown[]): unknown {
      return call(this, args)
    }
    Object.defineProperty(code, 'length', { value: first.glue.arity ?? 0 })
    // The usage report shows a definition's source.
    code.toString = (): string => String(first.glue.member.method)
    const stepOptions = { wrapperOptions: options.wrapperOptions, timeout: options.timeout }
    support.decorated.set(stepOptions, {
      choose: (world, count) => this.#choose(attemptOfWorld(world), count),
      classes: (tags) => (tags ? this.#matches(tags) : this.#candidates).map(({ glue }) => glue.definition),
    })
    site.impersonate(() => cucumber[kind as StepKind](pattern as string | RegExp, stepOptions, code))
  }

  /** Declines a second untagged method, which Cucumber then reports as ambiguous, as it does for plain functions. */
  accept(candidate: Candidate): boolean {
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

  #call(attempt: Attempt, args: unknown[]): unknown {
    return invokeInScenario(this.#methodFor(attempt), attempt, args)
  }

  #choose(attempt: Attempt, argumentCount: number): ChosenMethod {
    const isAlone = this.#candidates.length === 1 && this.#first.tags === undefined
    return (isAlone ? chosenAlone : chosenInScenario)(this.#methodFor(attempt), attempt, argumentCount)
  }

  #methodFor(attempt: Attempt): Glue {
    const matches = this.#matches(attempt.details.tags)
    if (matches.length === 1) return (matches[0] as Candidate).glue
    const listed = (matches.length > 0 ? matches : this.#candidates).map(
      ({ glue }) => `\n  ${describeGlue(glue)} for ${glue.tags}`,
    )
    throw new StepMatchError(
      `${matches.length > 0 ? 'Several' : 'None'} of the methods for this step apply to a scenario tagged ` +
        `${attempt.details.tags.join(' ') || 'with nothing'}:${listed.join('')}`,
      matches.length > 0 ? 'make their tags exclude each other.' : 'tag the scenario, or add a method without tags.',
    )
  }

  #matches(tags: readonly string[]): readonly Candidate[] {
    const candidates = this.#candidates
    if (candidates.length === 1 && this.#first.tags === undefined) return candidates
    const tagged = candidates.filter(({ condition }) => condition?.(tags))
    return tagged.length > 0 ? tagged : candidates.filter(({ condition }) => !condition)
  }
}
