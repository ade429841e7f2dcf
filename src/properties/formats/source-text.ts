// Reads a file as people save it, and maps offsets in it to lines.
import { isUtf8 } from 'node:buffer'
import { readFileSync, statSync } from 'node:fs'
import { PropertyError } from '../errors'
import { MAX_FILE_BYTES } from '../tree/limits'

export interface SourceText {
  readonly text: string
  /** `file:line` */
  originAt(offset: number): string
}

export function readSource(file: string, mayBeLatin1: boolean): SourceText {
  const bytes = readBytes(file)
  const text = (mayBeLatin1 && isLatin1(bytes) ? bytes.toString('latin1') : decode(bytes, file)).replace(/\r\n?/g, '\n')
  const lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)]
  const originAt = (offset: number): string => {
    let [low, high] = [0, lineStarts.length]
    while (low < high) {
      const middle = (low + high) >> 1
      if ((lineStarts[middle] as number) <= offset) low = middle + 1
      else high = middle
    }
    return `${file}:${low}`
  }
  const control = text.indexOf('\0')
  if (control !== -1) {
    const cause = 'it is binary, UTF-32, or UTF-16 without a byte-order mark'
    throw new PropertyError(`${originAt(control)} contains a NUL byte: ${cause}.`, 'save the file as UTF-8.')
  }
  return { text, originAt }
}

function readBytes(file: string): Buffer {
  let cause = 'it is not a regular file'
  try {
    const stats = statSync(file)
    if (stats.size > MAX_FILE_BYTES) cause = `it is larger than the limit of ${MAX_FILE_BYTES} bytes`
    else if (stats.isFile()) return readFileSync(file)
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException
    cause = code === 'ENOENT' ? 'it does not exist' : String(code)
  }
  throw new PropertyError(
    `The property file ${file} cannot be read: ${cause}.`,
    'correct the file, or its path in configure({ properties }), which is relative to the working directory.',
  )
}

/** Not with a byte-order mark, any UTF-8, a byte that only other code pages use, or whole words outside ASCII. */
function isLatin1(bytes: Buffer): boolean {
  const other = /^\xff\xfe|^\xfe\xff|[\x80-\x9f]|[\xc2\xc3][\xa0-\xbf]|[\xe0-\xef][\xa0-\xbf]{2}|[\xa0-\xff]{4}/
  return !isUtf8(bytes) && !other.test(bytes.toString('latin1'))
}

function decode(bytes: Buffer, file: string): string {
  const mark = bytes.toString('hex', 0, 2)
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8'
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    // Nothing in a file says which code page it uses, and a wrong guess would silently change a password.
    const lines = bytes.toString('latin1').split(/\r\n?|\n/)
    const line = encoding === 'utf-8' ? lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1 : 1
    throw new PropertyError(
      `${file}:${line} is not valid ${encoding.toUpperCase()}: the file is damaged, or uses a legacy code page.`,
      'save the file as UTF-8.',
    )
  }
}
