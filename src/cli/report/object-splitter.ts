// Cuts a stream of bytes into the JSON objects that follow each other in it, on lines or in an array.

const [QUOTE, BACKSLASH, OPEN, CLOSE, END_OF_ARRAY] = [0x22, 0x5c, 0x7b, 0x7d, 0x5d]
const BETWEEN_OBJECTS = new Set(Buffer.from(' \t\r\n,'))
/** Beyond this, screenshots and the like are passed over and never held in memory. */
const LARGEST_ATTACHMENT = 256 * 1024

export class ObjectSplitter {
  /** At the end of the array, or at something that is no object. */
  hasStopped: 'at the end' | 'at other text' | undefined
  #parts: Buffer[] | undefined = []
  #size = 0
  #depth = 0
  #isInString = false
  #isEscaped = false

  constructor(private readonly take: (json: string) => void) {}

  write(bytes: Buffer): void {
    let from = 0
    for (let at = 0; at < bytes.length && !this.hasStopped; at++) {
      const byte = bytes[at] as number
      if (this.#isInString) at = this.#endOfString(bytes, at)
      else if (byte === OPEN) from = this.#depth++ === 0 ? at : from
      else if (this.#depth === 0) {
        if (!BETWEEN_OBJECTS.has(byte)) this.hasStopped = byte === END_OF_ARRAY ? 'at the end' : 'at other text'
      } else if (byte === QUOTE) this.#isInString = true
      else if (byte === CLOSE && --this.#depth === 0) {
        this.#keep(bytes.subarray(from, at + 1))
        const parts = this.#parts
        ;[this.#parts, this.#size] = [[], 0]
        if (parts) this.take(Buffer.concat(parts).toString())
      }
    }
    if (this.#depth > 0) this.#keep(bytes.subarray(from))
  }

  #endOfString(bytes: Buffer, start: number): number {
    let at = this.#isEscaped ? start + 1 : start
    for (;;) {
      const quote = bytes.indexOf(QUOTE, at)
      const end = quote < 0 ? bytes.length : quote
      let backslashes = 0
      while (end - backslashes > at && bytes[end - backslashes - 1] === BACKSLASH) backslashes++
      const isEscaped = backslashes % 2 === 1
      this.#isEscaped = quote < 0 && isEscaped
      if (quote < 0) return end
      this.#isInString = isEscaped
      if (!isEscaped) return quote
      at = quote + 1
    }
  }

  #keep(part: Buffer): void {
    if (!this.#parts) return
    this.#parts.push(part)
    this.#size += part.length
    if (this.#size <= LARGEST_ATTACHMENT) return
    if (/^\{\s*"(attachment|source)"/.test(Buffer.concat(this.#parts, 32).toString())) this.#parts = undefined
  }
}
