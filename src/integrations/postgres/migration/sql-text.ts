// Reads an SQL file as people and pg_dump save it.
import { isUtf8 } from 'node:buffer'
import { readFileSync } from 'node:fs'
import { ScenarioScopeError } from '../../../index'
import { messageOf } from '../session'

const SAVE_AS_UTF8 = 'save the file as UTF-8.'
const DECLARED_ENCODING = /^SET client_encoding\s*(?:=|TO)\s*'?(\w+)/im
/** As dbmate, goose, sql-migrate and node-pg-migrate head the two halves of a file. */
const HALVES = /^--[ \t]*(?:(?:migrate:|\+goose |\+migrate )(up|down)\b|(up|down) migration[ \t]*$)/gim
const ARCHIVE = /^(PGDMP|toc\.dat\0|\x1f\x8b)/ // eslint-disable-line no-control-regex

export function readSql(file: string): string {
  const text = decode(bytesOf(file), file)
  if (text.includes('\0')) {
    throw new ScenarioScopeError(
      `${file}:${lineAt(text, text.indexOf('\0'))} has a NUL byte: it is binary, or UTF-16 without a byte-order mark.`,
      SAVE_AS_UTF8,
    )
  }
  // In a file whose lines end in LF, a carriage return is data. Otherwise it must not get into strings of several lines.
  return /(?<!\r)\n/.test(text) ? text : text.replace(/\r\n?/g, '\n')
}

/** Drops the half of a migration that would undo it. Its lines stay, empty, so that the others keep their numbers. */
export function withoutWayBack(sql: string): string {
  const headings = [...sql.matchAll(HALVES)]
  return headings.reduceRight((rest, { 1: marked, 2: titled, index }, place) => {
    if ((marked ?? titled)?.toLowerCase() === 'up') return rest
    const end = headings[place + 1]?.index ?? sql.length
    return rest.slice(0, index) + rest.slice(index, end).replace(/[^\n]+/g, '') + rest.slice(end)
  }, sql)
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length
}

function bytesOf(file: string): Buffer {
  try {
    return readFileSync(file)
  } catch (error) {
    throw new ScenarioScopeError(
      `${file} cannot be read: ${messageOf(error)}`,
      'correct the file, or the option "sql".',
    )
  }
}

function decode(bytes: Buffer, file: string): string {
  const start = bytes.toString('latin1', 0, 4096)
  if (ARCHIVE.test(start)) {
    throw new ScenarioScopeError(
      `${file} is an archive, and not SQL text.`,
      'make it with pg_dump --format=plain, or run pg_restore in the option "migrate".',
    )
  }
  const encoding = encodingOf(start, bytes)
  try {
    return encoding === 'latin1' ? bytes.toString(encoding) : new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    const lines = bytes.toString('latin1').split('\n')
    const line = encoding === 'utf-8' ? lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1 : 1
    throw new ScenarioScopeError(`${file}:${line} cannot be read as ${encoding.toUpperCase()}.`, SAVE_AS_UTF8)
  }
}

/** Only a byte-order mark or the file's own statement names an encoding. A guess could silently change the data. */
function encodingOf(start: string, bytes: Buffer): string {
  if (start.startsWith('\xff\xfe')) return 'utf-16le'
  if (start.startsWith('\xfe\xff')) return 'utf-16be'
  const declared = isUtf8(bytes) ? '' : (DECLARED_ENCODING.exec(start)?.[1]?.toLowerCase() ?? '')
  if (declared === 'latin9') return 'iso-8859-15'
  return /^(latin[1-4]|win\d{4})$/.test(declared) ? declared.replace('win', 'windows-') : 'utf-8'
}
