// Turns a journal into entries that are masked and printable, in order of time. An entry is shown or left out as a whole.
import { tellsOfFailure, type Journal, type JournalEvent, type LineEvent } from '../record/journal'
import type { Latest } from '../record/latest'
import type { StepOrHook } from '../sources'
import { callLines } from './call-lines'
import { masked, maskedLines, printable } from './safe-text'

export interface EvidenceEntry extends JournalEvent {
  readonly source: string
  readonly lines: string[]
  /** What follows the first line: a duration, or how often the entry came. */
  readonly remark: string
  readonly isFailure: boolean
}

/** After an overflow, the first lines that are left may be the rest of a secret. They only help to mask the others. */
const LINES_OF_CONTEXT = 150
const LEAST_REPEATS = 4

/** `lost` counts the calls and lines that are too old to be shown. */
export function entriesOf(journal: Journal, bodiesFrom: readonly string[]): { entries: EvidenceEntry[]; lost: number } {
  const { calls, lines = [], shown } = journal
  const entries: EvidenceEntry[] = []
  let lost = calls?.lost ?? 0
  for (const { order, during, call } of calls ? [...calls.olderFailures, ...calls.recent] : []) {
    if (order <= shown) continue
    const { lines, duration } = callLines(call, bodiesFrom)
    entries.push({
      order,
      during,
      source: 'http',
      lines: lines.map(printable),
      remark: duration,
      isFailure: call.hasFailed,
    })
  }
  for (const [source, list] of lines) {
    const kept = linesToShow(list)
    lost += list.lost + list.olderFailures.length + list.recent.length - kept.length
    entries.push(
      ...grouped(
        printable(masked(source)),
        kept.filter(({ order }) => order > shown),
      ),
    )
  }
  return { entries: withoutRepeats(entries.sort((one, other) => one.order - other.order)), lost }
}

/** `story` is the JSON attachment, which has been masked. */
export function storyEntries(story: string, during: StepOrHook | undefined): EvidenceEntry[] {
  return Object.entries(JSON.parse(story) as object).map(([key, value], index) => ({
    order: Number.MAX_SAFE_INTEGER / 2 + index,
    during,
    source: 'story',
    lines: [printable(`${key}: ${JSON.stringify(value)}`)],
    remark: '',
    isFailure: false,
  }))
}

function linesToShow({ olderFailures, recent, hasOverflowed }: Latest<LineEvent>): LineEvent[] {
  // A cut line may end inside a quotation, which would swallow all that follows. So it is masked alone.
  const texts = maskedLines(recent.map(({ text, isCut }) => (isCut ? '…' : text)))
  const alone = (line: LineEvent): LineEvent => ({ ...line, text: masked(line.text, line.isCut) })
  const together = recent
    .map((line, index) =>
      line.isCut && texts[index] === '…' ? alone(line) : { ...line, text: texts[index] as string },
    )
    .filter(({ text }, index) => !hasOverflowed || index >= LINES_OF_CONTEXT || tellsOfFailure(text))
  return [...olderFailures.map(alone), ...together]
}

/** The indented lines under a failure are its stack. */
function grouped(source: string, lines: readonly LineEvent[]): EvidenceEntry[] {
  const entries: EvidenceEntry[] = []
  for (const { order, during, text } of lines) {
    if (text.trim() === '') continue
    const previous = entries.at(-1)
    const line = printable(text.trimEnd())
    if (previous?.isFailure && previous.during === during && /^\s/.test(text)) previous.lines.push(line)
    else entries.push({ order, during, source, lines: [line], remark: '', isFailure: tellsOfFailure(text) })
  }
  return entries
}

/** What came again and again in one step, as when it polls, is shown once, where it came last. */
function withoutRepeats(entries: readonly EvidenceEntry[]): EvidenceEntry[] {
  const alike = new Map<string, EvidenceEntry[]>()
  let step = 0
  entries.forEach((entry, index) => {
    if (entry.during !== entries[index - 1]?.during) step++
    const key = [step, entry.source, ...entry.lines].join('\n')
    alike.set(key, [...(alike.get(key) ?? []), entry])
  })
  return [...alike.values()]
    .flatMap((same) => {
      const last = same.at(-1) as EvidenceEntry
      return same.length < LEAST_REPEATS ? same : { ...last, remark: `${last.remark} × ${same.length}` }
    })
    .sort((one, other) => one.order - other.order)
}
