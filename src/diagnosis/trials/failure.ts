// What counts as a failure, and when two failures are the same.
import { stripVTControlCharacters } from 'node:util'
import type { Report, ReportedAttempt, ReportedCall, ReportedScenario } from '../report/model'
import { CUT_SHORT, START, type Point } from './protocol'

export interface Failure {
  readonly scenario: ReportedScenario
  readonly kind: 'error' | 'unimplemented' | 'crash' | 'blocked'
  /** Where the scenario stood before the failing call. */
  readonly point: Point
  readonly call: ReportedCall | undefined
  readonly error: string
}

/** A failure outside every scenario: that of a run hook, or the death of a worker. */
export interface RunFailure {
  readonly hook?: string
  readonly error: string
}

/** Long errors are cut off, and their ends list what differs from run to run. */
const COMPARED_WORDS = 40

/** `scenario` is the attempt's scenario as it is now, in which the failing step may have moved. */
export function failureOf(attempt: ReportedAttempt, scenario: ReportedScenario): Failure | undefined {
  const { calls, isFinished, message = 'The process ended there.' } = attempt
  const index = calls.findIndex(({ status }) => status !== 'PASSED' && status !== 'SKIPPED')
  if ((index < 0 && isFinished) || message.includes(CUT_SHORT)) return undefined
  const call = calls.at(index)
  const done = calls.slice(0, index).filter(({ kind }) => kind === 'step').length
  const inSteps = [scenario.steps.indexOf(call?.text ?? '', done), scenario.steps.lastIndexOf(call?.text ?? ''), done]
  const point = call?.kind === 'step' ? (inSteps.find((it) => it >= 0) as Point) : done ? scenario.steps.length : START
  const kind = !isFinished ? 'crash' : call?.status === 'FAILED' ? 'error' : 'unimplemented'
  return { scenario, kind, point, call, error: withoutStack(message) }
}

export function failedHookOf({ runHooks }: Report): RunFailure | undefined {
  const failed = runHooks.find(({ message, isFinished }) => message !== undefined || !isFinished)
  const error = withoutStack(failed?.message ?? 'The process ended there.')
  return failed && { hook: `The ${failed.kind} hook (${failed.definition})`, error }
}

export function withoutStack(error: string): string {
  const lines = stripVTControlCharacters(error).split(/\r?\n/)
  return lines.filter((line) => line.trim() && !/^\s+(at( |$)|a$)/.test(line)).join('\n')
}

/** Both are failures of one scenario. */
export function isSameFailure(wanted: Failure, seen: Failure | undefined): boolean {
  if (!seen) return false
  // A trial lets a blocked scenario go on, where an ordinary run has it time out or hang.
  const isStall = (): boolean => wanted.kind !== 'error' || /time(d )?out/i.test(wanted.error)
  if (seen.kind === 'blocked') return wanted.point === seen.point && isStall()
  // The report of a run that crashed may have lost its last steps.
  if (seen.kind === 'crash') return wanted.kind === 'crash'
  return wanted.point === seen.point && isSameError(wanted.error, seen.error)
}

/** Ignores words with a digit, temporary paths, and the folders of other paths, which differ between machines. */
export function isSameError(one: string, other: string): boolean {
  const [words = [], otherWords = []] = [one, other].map((error) =>
    (error.replace(/\nCall log:.*/s, '').match(/[\p{L}\p{N}_./\\-]+/gu) ?? []).slice(0, COMPARED_WORDS),
  )
  const varies = (word: string): boolean => /\d|[/\\](te?mp|T)[/\\]/i.test(word)
  const isAlike = (word: string, otherWord: string = ''): boolean =>
    varies(word) || varies(otherWord) || word.split(/[/\\]/).at(-1) === otherWord.split(/[/\\]/).at(-1)
  return words.length === otherWords.length && words.every((word, index) => isAlike(word, otherWords[index]))
}
