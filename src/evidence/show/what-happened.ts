// Lays out "What happened": a short text for the console, and a longer one where that had to leave something out.
import type { Journal } from '../record/journal'
import { ENDING, type StepOrHook } from '../sources'
import { entriesOf, storyEntries, type EvidenceEntry } from './entries'
import { masked, printable, shortened } from './safe-text'

export interface WhatHappened {
  readonly short: string
  readonly long: string | undefined
}

interface Circumstances {
  readonly failed: StepOrHook | undefined
  readonly story: string | undefined
  readonly bodiesFrom: readonly string[]
}

const MOST_LINES = 40
/** Of an entry, when not all fit. */
const MOST_LINES_EACH = 6
const WIDTHS = { short: 200, long: 2000, source: 16 }

/** `undefined` if there is nothing to tell. */
export function whatHappened(journal: Journal, { failed, story, bodiesFrom }: Circumstances): WhatHappened | undefined {
  const { entries, lost } = entriesOf(journal, bodiesFrom)
  if (story) entries.push(...storyEntries(story, failed))
  if (entries.length === 0) return undefined
  const lay = (chosen: readonly EvidenceEntry[], width: number): string[] => layOut(chosen, failed, width)
  const whole = lay(entries, WIDTHS.long)
  if (lost > 0) whole.splice(1, 0, `  (${lost} earlier calls and lines were not kept)`)
  let short = lay(entries, WIDTHS.short)
  if (short.length < MOST_LINES + 1 && short.join() === whole.join())
    return { short: short.join('\n'), long: undefined }
  if (short.length >= MOST_LINES) {
    const clipped = entries.map((entry) => ({ ...entry, lines: entry.lines.slice(0, MOST_LINES_EACH) }))
    short = lay(choose(clipped, failed), WIDTHS.short)
  }
  return {
    short: [...short, '  This is shortened. The report has "What happened, in full".'].join('\n'),
    long: whole.join('\n'),
  }
}

/** The source that has had the fewest lines goes next, so that a busy log cannot crowd out the one changed row. */
function choose(entries: readonly EvidenceEntry[], failed: StepOrHook | undefined): EvidenceEntry[] {
  const queues = [...new Set(entries.map(({ source }) => source))].map((source) => ({
    waiting: byImportance(entries.filter((entry) => entry.source === source)),
    used: 0,
  }))
  const chosen = new Set<EvidenceEntry>()
  const headings = new Set([failed])
  // The title, the failed step's heading and the last line are always there.
  let room = MOST_LINES - 3
  while (queues.length > 0) {
    const queue = queues.reduce((least, other) => (other.used < least.used ? other : least))
    const entry = queue.waiting.shift()
    const cost = entry ? entry.lines.length + (headings.has(entry.during) ? 0 : 1) : Infinity
    if (entry && cost <= room) {
      chosen.add(entry)
      headings.add(entry.during)
      queue.used += entry.lines.length
      room -= cost
    } else queues.splice(queues.indexOf(queue), 1)
  }
  return entries.filter((entry) => chosen.has(entry))
}

/** The latest entry, then the failures, then the rest, each from the latest back. */
function byImportance(entries: readonly EvidenceEntry[]): EvidenceEntry[] {
  const [latest, ...earlier] = [...entries].reverse()
  const failuresFirst = earlier.sort((one, other) => Number(other.isFailure) - Number(one.isFailure))
  return [latest as EvidenceEntry, ...failuresFirst]
}

function layOut(entries: readonly EvidenceEntry[], failed: StepOrHook | undefined, width: number): string[] {
  const label = ({ source }: EvidenceEntry): string => shortened(source, WIDTHS.source)
  const column = entries.reduce((widest, entry) => Math.max(widest, label(entry).length), 0)
  const heading = (during: StepOrHook | undefined): string =>
    `  ${shortened(titleOf(during), width)}${during === failed ? '  ← failed' : ''}`
  const result = ['What happened']
  entries.forEach((entry, index) => {
    if (index === 0 || entry.during !== entries[index - 1]?.during) result.push(heading(entry.during))
    const [first = '', ...rest] = entry.lines.map((line) => shortened(line, width))
    result.push(`    ${label(entry).padEnd(column)}  ${first}${entry.remark}`)
    for (const line of rest) result.push(`    ${' '.repeat(column)}  ${line}`)
  })
  if (!entries.some(({ during }) => during === failed)) result.push(heading(failed))
  return result
}

export function titleOf(call: StepOrHook | undefined): string {
  if (!call) return 'Starting the scenario'
  if (call === ENDING) return 'Ending the scenario'
  const { step, kind, hookName } = call
  if (step) return printable(masked(step.keyword + step.text))
  return hookName ? `${kind} hook (${printable(masked(String(hookName)))})` : `${kind} hook`
}
