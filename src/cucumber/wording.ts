// One Cucumber step definition, behind which stand all the methods that share a wording. Cucumber matches steps
// without looking at tags, so the choice among them is made when the step runs.
//
// Just before it calls a step, Cucumber reads `options.timeout` and then the function's `length`. Getters let both
// follow the chosen method. It reads `length` a second time without a call only to word its complaint about the
// argument count, and that is the one chance to put the method's name into that message.
import { isDeepStrictEqual } from 'node:util'
import * as cucumber from '@cucumber/cucumber'
import { DefinitionError } from '../container/errors'
import type { Condition } from '../container/registry'
import type { Attempt } from '../scenario/attempt'
import { tagCondition } from '../scenario/tags'
import { StepMatchError } from './errors'
import { describeGlue, type Glue, type StepKind } from './glue'
import { invokeInScenario } from './invoke'
import { state, type Loading } from './state'
import { attemptOfWorld } from './world'

interface Candidate {
  readonly glue: Glue
  readonly condition: Condition | undefined
}

export function defineStep(glue: Glue, { wordings }: Loading): void {
  const { pattern, site } = glue.member.note
  const key = `${typeof pattern} ${String(pattern)}`
  const candidate = { glue, condition: glue.tags === undefined ? undefined : tagCondition(glue.tags, site) }
  if (wordings.get(key)?.accept(candidate)) return
  const wording = new Wording(candidate)
  if (!wordings.has(key)) wordings.set(key, wording)
}

export class Wording {
  readonly #candidates: Candidate[]
  readonly #first: Glue
  /** Reads of `length` since Cucumber began to prepare a call. */
  #lengthReads = -Infinity
  /** `setDefinitionFunctionWrapper` reads `length` at load time, and Cucumber never sees our function again. */
  #isWrapped = false

  constructor(first: Candidate) {
    this.#candidates = [first]
    this.#first = first.glue
    const { kind, pattern, options, site } = first.glue.member.note
    const call = (world: object, args: unknown[]): unknown => this.#call(attemptOfWorld(world), args)
    function code(this: object, ...args: unknown[]): unknown {
      return call(this, args)
    }
    Object.defineProperty(code, 'length', { get: () => this.#length() })
    // The usage report shows a definition's source.
    code.toString = (): string => String(first.glue.member.method)
    const { wrapperOptions } = options
    const stepOptions = Object.defineProperty({ wrapperOptions }, 'timeout', { get: () => this.#timeout() })
    site.impersonate(() => cucumber[kind as StepKind](pattern as string | RegExp, stepOptions, code))
  }

  /** Declines a second untagged method, which Cucumber then reports as ambiguous, as it does for plain functions. */
  accept(candidate: Candidate): boolean {
    const { glue } = candidate
    const twin = this.#candidates.find((other) => other.glue.tags === glue.tags)?.glue
    if (twin?.member === glue.member) {
      state.problems.push(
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
      state.problems.push(new DefinitionError(problem, 'give both the same: Cucumber wraps a wording once.'))
    }
    this.#candidates.push(candidate)
    return true
  }

  #call(attempt: Attempt, args: unknown[]): unknown {
    this.#lengthReads = -Infinity
    const matches = this.#matches(attempt)
    if (matches.length === 1) return invokeInScenario((matches[0] as Candidate).glue, attempt, args)
    const listed = (matches.length > 0 ? matches : this.#candidates).map(
      ({ glue }) => `\n  ${describeGlue(glue)} for ${glue.tags}`,
    )
    throw new StepMatchError(
      `${matches.length > 0 ? 'Several' : 'None'} of the methods for this step apply to a scenario tagged ` +
        `${attempt.details.tags.join(' ') || 'with nothing'}:${listed.join('')}`,
      matches.length > 0 ? 'make their tags exclude each other.' : 'tag the scenario, or add a method without tags.',
    )
  }

  #matches({ details }: Attempt): readonly Candidate[] {
    const candidates = this.#candidates
    if (candidates.length === 1 && this.#first.tags === undefined) return candidates
    const tagged = candidates.filter(({ condition }) => condition?.(details.tags))
    return tagged.length > 0 ? tagged : candidates.filter(({ condition }) => !condition)
  }

  #chosen(): Glue {
    const attempt = this.#candidates.length > 1 ? state.worker?.run.running : undefined
    return (attempt && this.#matches(attempt)[0]?.glue) ?? this.#first
  }

  #timeout(): number | undefined {
    if (state.worker?.run.running && !this.#isWrapped) this.#lengthReads = 0
    return this.#chosen().member.note.options.timeout
  }

  #length(): unknown {
    if (!state.worker?.run.running) this.#isWrapped = true
    const glue = this.#chosen()
    return ++this.#lengthReads === 2 ? arityWithName(glue) : glue.arity
  }
}

/** Fits into Cucumber's sentence "function has … arguments, should have …". */
function arityWithName({ label, arity }: Glue): object {
  return { toString: () => `the name ${label} and has ${arity}` }
}
