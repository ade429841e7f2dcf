// The events of one attempt, as they came. Nearly every journal is thrown away unread, so adding to it is cheap.
import type { Attempt } from '../../scenario/attempt'
import type { Recording } from '../../scenario/recording'
import { stepOrHookOf, type StepOrHook } from '../sources'
import type { HttpCall } from './http-call'
import { Latest } from './latest'

export interface JournalEvent {
  /** Its place among all the events of the attempt, from 1. */
  readonly order: number
  /** `undefined` before the first step or hook. */
  readonly during: StepOrHook | undefined
}

export interface CallEvent extends JournalEvent {
  readonly call: HttpCall
}

export interface LineEvent extends JournalEvent {
  readonly text: string
  /** Whether `text` is only the start of the line. */
  readonly isCut: boolean
}

const MOST_CALLS = 120
const MOST_LINES = 600
const MOST_SOURCES = 30
const LONGEST_LINE = 4000
const FAILURE = /error\b|exception|\b(?:fail(?:ed|ure)|fatal|panic|uncaught|unhandled|traceback)\b|→ [45]\d\d/i

export const tellsOfFailure = (text: string): boolean => FAILURE.test(text)

export class Journal implements Recording {
  calls: Latest<CallEvent> | undefined
  lines: Map<string, Latest<LineEvent>> | undefined
  count = 0
  /** The events up to this one have been shown at an earlier failure of the same attempt. */
  shown = 0
  #lateCallers: WeakSet<Attempt> | undefined

  constructor(readonly attempt: Attempt) {}

  addCall(call: HttpCall): void {
    this.calls ??= new Latest(MOST_CALLS, (event) => event.call.hasFailed)
    this.calls.add({ order: ++this.count, during: stepOrHookOf(this.attempt), call })
  }

  /** Code that an earlier attempt left running may be why this one fails. Its first call is enough of a hint. */
  addLateCall({ method, url }: HttpCall, caller: Attempt): void {
    if (this.#lateCallers?.has(caller)) return
    ;(this.#lateCallers ??= new WeakSet()).add(caller)
    this.record('late', `Code of ${caller.label}, which has ended, called ${method} ${url}`)
  }

  record(source: string, text: string): void {
    const list = this.#linesOf(String(source))
    let lines = String(text).split(/\r?\n/)
    // Its start will be dropped, and with it the heading or the name by which a secret further down is known.
    if (lines.length > MOST_LINES / 2) {
      lines = (require('../show/safe-text') as typeof import('../show/safe-text')).maskedLines(lines)
    }
    for (const line of lines) {
      const isCut = line.length > LONGEST_LINE
      // A slice alone would keep the whole of the long text in memory.
      const kept = isCut ? Buffer.from(line.slice(0, LONGEST_LINE)).toString() : line
      list.add({ order: ++this.count, during: stepOrHookOf(this.attempt), text: kept, isCut })
    }
  }

  #linesOf(source: string): Latest<LineEvent> {
    const lines = (this.lines ??= new Map<string, Latest<LineEvent>>())
    const name = lines.has(source) || lines.size < MOST_SOURCES ? source : 'others'
    if (!lines.has(name)) lines.set(name, new Latest(MOST_LINES, ({ text }) => tellsOfFailure(text)))
    return lines.get(name) as Latest<LineEvent>
  }
}
