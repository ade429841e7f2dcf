// Describes an HTTP call in up to three lines: how it went, what was sent, and what came back.
import * as zlib from 'node:zlib'
import { escapeRegExp } from '../../platform/escape-regexp'
import { now } from '../../platform/process/timers'
import type { BodyStart, HttpCall } from '../record/http-call'
import { masked, shortened } from './safe-text'

type Decompress = (bytes: Buffer, options: { finishFlush?: number; maxOutputLength: number }) => Buffer

const LOOPBACK = /^(?:(?:.+\.)?localhost\.?|(?:::ffff:)?127(?:\.\d+){3}|0\.0\.0\.0|::1?)$/i
const LONGEST_URL = 140
const LONGEST_TEXT = 8192
const LARGEST_DECOMPRESSED = 2 ** 24

/** `duration` is apart so that repeated calls can be recognized. */
export function callLines(call: HttpCall, bodiesFrom: readonly string[]): { lines: string[]; duration: string } {
  const lines = [`${call.method} ${shortened(masked(call.url), LONGEST_URL)} → ${outcomeOf(call)}`]
  const showsBodies = mayShowBodies(call.host ?? hostIn(call.url), bodiesFrom)
  const describe = (body: BodyStart, encoding?: string): string =>
    showsBodies ? bodyText(body, encoding) : `[${body.size} bytes, hidden because the host is not loopback]`
  if (call.sent.size > 0) lines.push(`  sent ${describe(call.sent)}`)
  if (call.received.size > 0) lines.push(`  got  ${describe(call.received, call.contentEncoding)}`)
  return { lines, duration: ` (${Math.round((call.endedAt ?? now()) - call.startedAt)} ms)` }
}

function outcomeOf({ status, error, endedAt }: HttpCall): string {
  const failure = error === undefined ? undefined : `failed: ${masked(error)}`
  if (status === undefined) return failure ?? 'no answer yet'
  if (failure) return `${status}, then ${failure}`
  return endedAt === undefined ? `${status}, not read to its end` : String(status)
}

function hostIn(url: string): string {
  return URL.canParse(url) ? new URL(url).hostname : ''
}

function mayShowBodies(host: string, bodiesFrom: readonly string[]): boolean {
  const name = host.replace(/^\[(.*)\]$/, '$1')
  const matches = (pattern: string): boolean =>
    new RegExp(`^${pattern.split('*').map(escapeRegExp).join('.*')}$`, 'i').test(name)
  return LOOPBACK.test(name) || bodiesFrom.some(matches)
}

function bodyText(body: BodyStart, encoding = 'identity'): string {
  const bytes = decompressed(Buffer.from(body.bytes, 'latin1'), encoding.trim().toLowerCase())
  if (!bytes?.length) return `[${body.size} bytes of ${masked(encoding)}]`
  const text = bytes.toString('utf8', 0, LONGEST_TEXT)
  // Text in Latin-1 has a few characters that UTF-8 cannot read, and binary data has many.
  if (text.includes('\0') || text.split('\ufffd').length - 1 > text.length / 5) return `[${body.size} bytes, not text]`
  const isCut = !body.isWhole || body.size > body.bytes.length || bytes.length > LONGEST_TEXT
  // The head of a page would fill the line, and tells nothing.
  return masked(text, isCut)
    .replace(/^\s*<(?:!doctype|html)[^]*?(?=<body)/i, '…')
    .replace(/\s+/g, ' ')
    .trim()
}

/** Flushing in place of finishing gives what there is, where the bytes are only the start. */
function decompressed(bytes: Buffer, encoding: string): Buffer | undefined {
  const { Z_SYNC_FLUSH, BROTLI_OPERATION_FLUSH } = zlib.constants
  const limit = { maxOutputLength: LARGEST_DECOMPRESSED }
  try {
    if (encoding === 'identity') return bytes
    if (encoding === 'br') return zlib.brotliDecompressSync(bytes, { ...limit, finishFlush: BROTLI_OPERATION_FLUSH })
    if (encoding === 'zstd') return (zlib as { zstdDecompressSync?: Decompress }).zstdDecompressSync?.(bytes, limit)
    return zlib.unzipSync(bytes, { ...limit, finishFlush: Z_SYNC_FLUSH })
  } catch {
    return undefined
  }
}
