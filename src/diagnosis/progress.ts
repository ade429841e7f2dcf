// Tells on stderr what a command is at: in a live line on a terminal, and in a line every few seconds elsewhere.
import { duration } from './format'

const QUIET_FOR = 4000
const TICK = 250
const ERASE_LINE = '\r\x1b[K'

export class Progress {
  /** How far the running trial has got. */
  detail = ''
  doing = 'Loading the suite'
  #shownAt = Date.now()
  readonly #began = Date.now()
  readonly #isLive = process.stderr.isTTY && process.env.TERM !== 'dumb'

  constructor(
    private readonly budget: number,
    private readonly ending: AbortSignal,
  ) {
    ending.addEventListener('abort', () => this.#show())
    setInterval(() => (this.#isLive || Date.now() - this.#shownAt > QUIET_FOR) && this.#show(), TICK).unref()
    process.on('exit', () => this.#isLive && process.stderr.write(ERASE_LINE))
  }

  get elapsed(): number {
    return Date.now() - this.#began
  }

  begin(doing: string): void {
    ;[this.doing, this.detail] = [doing, '']
    if (!this.ending.aborted) this.#show()
  }

  /** Writes lines that stay, in place of the live one. */
  print(text: string, stream: NodeJS.WriteStream = process.stdout): void {
    if (this.#isLive) process.stderr.write(ERASE_LINE)
    stream.write(`${text}\n`)
  }

  #show(): void {
    this.#shownAt = Date.now()
    const time = duration(this.elapsed) + (this.budget < Infinity ? ` of ${duration(this.budget)}` : '')
    const line = `[${time}${this.detail}] ${this.ending.aborted ? 'Letting what runs end and clean up' : this.doing}`
    process.stderr.write(this.#isLive ? ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1) : `${line}\n`)
  }
}
