// Records each attempt of a worker, and adds to the report at the step or hook that failed.
import { inspect } from 'node:util'
import type { Plan } from '../container/plan/plan'
import { isAwaitable } from '../platform/awaitable'
import { nextTurn, now, startTimer, withDeadline } from '../platform/process/timers'
import { warn } from '../platform/process/warn'
import type { Attempt } from '../scenario/attempt'
import { STORY_CONTEXT } from '../scenario/built-ins'
import { contextAttempt } from '../scenario/current-attempt'
import { recordings } from '../scenario/recording'
import { configured, evidenceSettings, wantsPause } from '../scenario/settings'
import type { StoryContext } from '../scenario/story/story-context'
import { watchHttp } from './record/http-taps'
import { Journal } from './record/journal'
import { evidenceSources, running, stepOrHookOf, type EvidenceSource, type StepOrHook } from './sources'

/**
 * `uncaught`: the runner is failing the step for an uncaught error, and will not wait for us.
 * `closing`: the scenario is ending after a failure, which we have most likely reported.
 */
type Occasion = 'uncaught' | 'closing'

const SOURCE_TIME_LIMIT = 30_000
/** A step that checks a status fails before the body, which tells why, has arrived. */
const WAIT_FOR_BODIES = 100

/** One for each runner. None of its methods throws or rejects. */
export class FailureReport {
  /** `undefined` until the first attempt shows what kind of run this is. */
  #pauses = wantsPause() ? undefined : false
  #stopWatching: (() => void) | undefined
  #journal: Journal | undefined
  #hasFailed = false
  #hasAttachedStory = false
  /** A report that is still being made. Whatever comes next waits for it. */
  #pending: Promise<void> | undefined

  begin(attempt: Attempt): void {
    running.attempt = attempt
    running.call = undefined
    this.#hasFailed = this.#hasAttachedStory = false
    this.#pauses ??= (require('./pause') as typeof import('./pause')).canPause(attempt)
    recordings.current = this.#journal = evidenceSettings() && new Journal(attempt)
    if (!this.#journal) return
    this.#stopWatching ??= watchHttp((call) => {
      const journal = this.#journal
      // The calls after an attempt has closed are those of resets, which prepare for the next one.
      if (!journal || journal.attempt.phase === 'closed') return
      const caller = contextAttempt() ?? journal.attempt
      if (caller === journal.attempt) journal.addCall(call)
      else journal.addLateCall(call, caller)
    })
  }

  /** Before each step and scenario hook, with no clock running. */
  beforeCall(attempt: Attempt, call: StepOrHook): Promise<void> | undefined {
    if (this.#pending) return this.#pending.then(() => this.beforeCall(attempt, call))
    const isAsked = evidenceSources.size > 0 && call.kind !== 'BeforeStep' && call.kind !== 'AfterStep'
    const begin = (): Promise<void> | undefined => {
      running.call = call
      return isAsked ? this.#askSources((source) => source.beforeStep?.(call.step)) : undefined
    }
    // What another process has printed for the last step may still be in its pipe. Two turns always include a read.
    const hasPipes = evidenceSources.size > 0 && this.#journal && [...evidenceSources].some(({ address }) => address)
    return hasPipes && running.call ? nextTurn().then(nextTurn).then(begin) : begin()
  }

  failed(attempt: Attempt, error: unknown, occasion?: Occasion): Promise<void> | undefined {
    if (this.#pending) return this.#pending.then(() => this.failed(attempt, error, occasion))
    const isNews = occasion !== 'closing' || !this.#hasFailed
    this.#hasFailed = true
    this.#pending = this.#report(attempt, error, isNews, occasion === 'uncaught')
      .catch((problem: unknown) => warn(`What happened in ${attempt.label} could not be reported: ${String(problem)}`))
      .finally(() => (this.#pending = undefined))
    return this.#pending
  }

  close(): void {
    this.#stopWatching?.()
    running.attempt = running.call = recordings.current = this.#journal = this.#stopWatching = undefined
  }

  async #report(attempt: Attempt, error: unknown, isNews: boolean, cannotWait: boolean): Promise<void> {
    const story = this.#attachStory(attempt)
    if (!isNews) return
    const failed = stepOrHookOf(attempt)
    if (!cannotWait) await bodiesIn(this.#journal)
    const answers = attempt.isEnding
      ? undefined
      : this.#askSources((source) => source.atFailure && attempt.enter(() => source.atFailure?.(error)))
    if (!cannotWait) await answers
    const texts = [this.#attachEvents(failed, story)]
    if (cannotWait && answers) {
      // By then the next hook is waiting for us, and can take what the sources have added.
      await answers.then(nextTurn)
      texts.push(this.#attachEvents(failed, undefined))
    }
    if (this.#pauses && !attempt.isEnding)
      await (require('./pause') as typeof import('./pause')).pause(attempt, failed, error, texts)
  }

  /** Only the first failure that finds a story attaches it. Returns its JSON. */
  #attachStory(attempt: Attempt): string | undefined {
    const { store } = attempt
    const plan = store.effective(store.runtime.graph.planOf(STORY_CONTEXT) as Plan)
    const story = store.slots.get(plan)?.value as StoryContext | undefined
    if (this.#hasAttachedStory || configured.settings.attachStoryContext === false || !story?.keys().length)
      return undefined
    this.#hasAttachedStory = true
    const { renderStory } = require('../scenario/story/story-report') as typeof import('../scenario/story/story-report')
    const json = renderStory(story)
    attempt.write('attach', [json, { mediaType: 'application/json', fileName: 'StoryContext' }])
    return json
  }

  /** Attaches the events that have not been shown yet, and returns the short text. */
  #attachEvents(failed: StepOrHook | undefined, story: string | undefined): string | undefined {
    const journal = this.#journal
    const settings = evidenceSettings()
    if (!journal || !settings || (!story && journal.count === journal.shown)) return undefined
    const { whatHappened } = require('./show/what-happened') as typeof import('./show/what-happened')
    const { short, long } = whatHappened(journal, { failed, story, ...settings }) ?? {}
    journal.shown = journal.count
    if (short) journal.attempt.write('attach', [short, { mediaType: 'text/plain', fileName: 'What happened' }])
    // Cucumber prints neither a buffer nor this media type on the console.
    const inFull = { mediaType: 'text/plain; charset=utf-8', fileName: 'What happened, in full' }
    if (long) journal.attempt.write('attach', [Buffer.from(long), inFull])
    return short
  }

  /** A source that fails or hangs must not hide the step's own result, so its error becomes a line of evidence. */
  #askSources(ask: (source: EvidenceSource) => unknown): Promise<void> | undefined {
    const answers: Promise<void>[] = []
    for (const source of [...evidenceSources]) {
      const note = (error: unknown): void =>
        this.#journal?.record(
          source.name,
          `This source failed: ${error instanceof Error ? error.message : inspect(error)}`,
        )
      try {
        const answer = ask(source)
        if (isAwaitable(answer, undefined)) answers.push(withDeadline(answer, SOURCE_TIME_LIMIT, noAnswer).catch(note))
      } catch (error) {
        note(error)
      }
    }
    return answers.length > 0 ? Promise.all(answers).then(() => undefined) : undefined
  }
}

function noAnswer(): Error {
  return new Error(`it gave no answer in ${SOURCE_TIME_LIMIT / 1000} s`)
}

async function bodiesIn(journal: Journal | undefined): Promise<void> {
  const answered = journal?.calls?.recent.filter(({ call }) => call.status !== undefined) ?? []
  const deadline = now() + WAIT_FOR_BODIES
  while (answered.some(({ call }) => call.endedAt === undefined) && now() < deadline)
    await new Promise((resolve) => startTimer(resolve, 5))
}
