// Reads a process's output as it comes, so that the process never blocks, and keeps only its end.
import type { Readable } from 'node:stream'
import { stripVTControlCharacters } from 'node:util'
import { mask } from '../../../index'
import { nextTurn } from '../timers'

/** In characters. The rest of a longer line is dropped. */
const LONGEST_LINE = 16_384
const KEPT = 65_536
const SHOWN_LINES = 20
const SHOWN_WIDTH = 300
/** A process that never stops printing must not hold up a scenario. */
const MOST_TURNS = 20

export class Output {
  /** A secret may be cut in two by the end of a chunk, so only whole lines are passed on. */
  readonly #unfinished = new Map<Readable, string>()
  #latest = ''
  #chunks = 0

  /** `onLines` gets one or more whole lines of one stream, without the last line break. */
  constructor(
    streams: readonly Readable[],
    private readonly onLines?: (text: string) => void,
  ) {
    for (const stream of streams) {
      stream.setEncoding('utf8').on('error', () => {})
      stream.on('data', (chunk: string) => this.#take(stream, chunk))
      stream.on('end', () => this.#unfinished.get(stream) && this.#take(stream, '\n'))
    }
  }

  /** The lines that have been begun and not ended. */
  get unfinished(): string[] {
    return [...this.#unfinished.values()].filter(Boolean)
  }

  /** Waits until what has been written so far is read. */
  async drain(): Promise<void> {
    await nextTurn()
    for (let turn = 0, before = -1; turn < MOST_TURNS && before !== this.#chunks; turn++) {
      before = this.#chunks
      await nextTurn()
    }
  }

  /** The last lines, masked and without colours. */
  tail(): string {
    const text = mask(stripVTControlCharacters(this.#latest + this.unfinished.join('\n')))
    const lines = text.split(/[\r\n]+/).filter((line) => line.trim() !== '')
    return lines
      .slice(-SHOWN_LINES)
      .map((line) => (line.length > SHOWN_WIDTH ? `${line.slice(0, SHOWN_WIDTH)}…` : line))
      .join('\n')
  }

  #take(stream: Readable, chunk: string): void {
    this.#chunks++
    const begun = this.#unfinished.get(stream) ?? ''
    const [first, last] = [chunk.indexOf('\n'), chunk.lastIndexOf('\n')]
    const line = begun + chunk.slice(0, Math.min(first < 0 ? Infinity : first, LONGEST_LINE - begun.length))
    this.#unfinished.set(stream, first < 0 ? line : chunk.slice(last + 1, last + 1 + LONGEST_LINE))
    if (first < 0) return
    const lines = line + chunk.slice(first, last)
    const all = `${this.#latest}${lines}\n`
    this.#latest = all.length > 2 * KEPT ? all.slice(all.lastIndexOf('\n', all.length - KEPT) + 1) : all
    this.onLines?.(lines)
  }
}
