// Finds Cucumber's messages in a stream of text, whatever stands between them: HTML, npm's banner, or a step's output.
import { TIMINGS_MEDIA_TYPE } from '../../scenario/timings'

/** Strings in JSON have their quotes escaped, and no message holds another, so this matches only where one begins. */
const START =
  /\{\s{0,16}"(?:meta|gherkinDocument|pickle|stepDefinition|hook|attachment|test(?:Run|Case|Step)\w{0,12})": ?\{/g
const LONGEST_START = 64
const NEXT_BRACE = /(?:"[^"\\]*(?:\\.[^"\\]*)*"|[^"{}])*[{}]/y
/** Beyond this, screenshots and the like are passed over and never held in memory. */
const LARGEST_ATTACHMENT = 256 * 1024

export class MessageSplitter {
  /** The text since the last message began. It is `undefined` within a large attachment. */
  pending: string | undefined = ''
  #start = ''
  /** The end of the last chunk, where a message may have begun. */
  #tail = ''

  /** `take` also gets a message that is cut off, but no attachment other than ours. */
  constructor(private readonly take: (json: string) => void) {}

  write(chunk: string, isLast: boolean = false): void {
    const text = this.#tail + chunk
    const end = isLast ? text.length : Math.max(0, text.length - LONGEST_START)
    let from = 0
    for (const { 0: start, index } of text.matchAll(START)) {
      if (index >= end) break
      this.#finish(text.slice(from, index))
      ;[this.pending, this.#start, from] = ['', start, index]
    }
    this.#tail = text.slice(end)
    if (isLast) this.#finish(text.slice(from))
    else if (this.pending !== undefined) this.pending += text.slice(from, end)
    if (this.#start.includes('attachment') && Number(this.pending?.length) > LARGEST_ATTACHMENT)
      this.pending = undefined
  }

  #finish(rest: string): void {
    if (!this.#start || this.pending === undefined) return
    const text = this.pending + rest
    if (this.#start.includes('attachment') && !text.includes(TIMINGS_MEDIA_TYPE)) return
    NEXT_BRACE.lastIndex = 1
    for (let depth = 1; depth > 0 && NEXT_BRACE.test(text);) depth += text[NEXT_BRACE.lastIndex - 1] === '{' ? 1 : -1
    this.take(text.slice(0, NEXT_BRACE.lastIndex))
  }
}
