// What is noted of one HTTP call. It holds no request, socket or chunk, and leaves all decoding until a step fails.
import { now } from '../../platform/process/timers'

const KEPT_BYTES = 4096

/** The first bytes of a body, and the size of all that has passed. */
export class BodyStart {
  /** One character for each byte. A string is a copy, and the cheapest one to make. */
  bytes = ''
  size = 0
  isWhole = false

  add(chunk: unknown, encoding?: unknown): void {
    const room = KEPT_BYTES - this.bytes.length
    if (typeof chunk === 'string') {
      const name = typeof encoding === 'string' && Buffer.isEncoding(encoding) ? encoding : 'utf8'
      const size = Buffer.byteLength(chunk, name)
      this.size += size
      // Short ASCII text is its own bytes. Otherwise, hexadecimal takes the most characters: two for a byte.
      if (name === 'utf8' && size === chunk.length && size <= room) this.bytes += chunk
      else if (room > 0) this.bytes += Buffer.from(chunk.slice(0, 2 * room), name).toString('latin1', 0, room)
    } else if (ArrayBuffer.isView(chunk) && chunk.byteLength > 0) {
      this.size += chunk.byteLength
      if (room === 0) return
      const buffer = Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength)
      this.bytes += buffer.toString('latin1', 0, room)
    }
  }
}

export class HttpCall {
  readonly sent = new BodyStart()
  readonly received = new BodyStart()
  readonly startedAt = now()
  endedAt: number | undefined = undefined
  status: number | undefined = undefined
  contentEncoding: string | undefined = undefined
  error: string | undefined = undefined

  /** `host` is the one that is connected to, where a Host header gives the URL another. */
  constructor(
    readonly method: string,
    readonly url: string,
    readonly host?: string,
  ) {}

  get hasFailed(): boolean {
    return this.status === undefined || this.status >= 400 || this.error !== undefined
  }

  answer(status: number, rawHeaders: unknown): void {
    this.status = status
    this.contentEncoding = headerIn(rawHeaders, 'content-encoding')
  }

  finish(): void {
    this.endedAt ??= now()
    this.received.isWhole = true
  }

  fail(error: unknown): void {
    if (this.endedAt !== undefined) return
    this.endedAt = now()
    // A client that follows a redirect drops the rest of that response on purpose.
    if (this.status !== undefined && this.status >= 300 && this.status < 400) return
    // The reason for an abort can be any value, and the error for a host with two addresses has only a code.
    const { message, code } = Object(error) as { message?: unknown; code?: unknown }
    this.error =
      [message, code, error].find((text): text is string => typeof text === 'string' && text !== '') ?? 'aborted'
  }
}

/** `rawHeaders` has each name before its value, as strings or as buffers. */
export function headerIn(rawHeaders: unknown, name: string): string | undefined {
  if (!Array.isArray(rawHeaders)) return undefined
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const candidate = rawHeaders[index] as string | Buffer
    if (candidate.length === name.length && candidate.toString().toLowerCase() === name)
      return String(rawHeaders[index + 1])
  }
  return undefined
}
