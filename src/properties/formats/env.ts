// .env files. dotenv and Node's own parser skip a line that they cannot read, and give no line for a value.
import { warnOnce } from '../../platform/process/warn'
import { PropertyError } from '../errors'
import { MAX_VALUES, tooMany } from '../tree/limits'
import { windowsPathFault } from './typing-mistakes'
import type { SourceText } from './source-text'
import type { PropertyNode } from '../tree/node'

const BLANK = /[^\S\n]*(?:#.*)?(?:\n|$)/y
const NAME = /[^\S\n]*(?:export[^\S\n]+)?([\p{L}\p{N}_.-]+)[^\S\n]*(?:=|:(?=\s))([^\S\n]*)/uy
/** Passes a variable through, in a shell or in Docker Compose. */
const NAME_ALONE = /[^\S\n]*export[^\S\n]+\w+[^\S\n]*(?:\n|$)/y
/** A Windows share whose backslashes were not doubled. */
const SHARE = /^\\\\[\w.$-]+\\[\p{L}\p{N}_]/u
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', '"': '"', '\\': '\\', $: '$' }

interface Value {
  readonly value: string
  readonly isLiteral: boolean
  readonly end: number
}

export function parse({ text, originAt }: SourceText): PropertyNode[] {
  const children = new Map<string, PropertyNode>()
  const matchAt = (pattern: RegExp, offset: number): RegExpExecArray | null => {
    pattern.lastIndex = offset
    return pattern.exec(text)
  }
  for (let position = 0; position < text.length;) {
    const skipped = matchAt(BLANK, position) ?? matchAt(NAME_ALONE, position)
    if (skipped) {
      position += skipped[0].length
      continue
    }
    const origin = originAt(position)
    const [assignment, name = '', space] = matchAt(NAME, position) ?? []
    if (!assignment)
      throw new PropertyError(`${origin} is not of the form NAME=value.`, 'correct that line, or begin it with #.')
    const start = position + assignment.length
    const isQuoted = /["'`]/.test(text.charAt(start))
    let read = isQuoted ? quoted(text, start) : unquoted(text, start, space !== '')
    if (read && !matchAt(BLANK, read.end)) {
      // As in `"Shop" <post@shop.test>`, where the quotes are part of the value.
      const isOneWord = !text.slice(start, read.end).includes('\n') && /[^\S\n]/.test(text.charAt(read.end))
      read = isOneWord ? { ...unquoted(text, start, false), isLiteral: read.isLiteral } : undefined
    }
    if (!read) {
      throw new PropertyError(
        `${origin} has a quote that is not closed, or text behind it.`,
        'put the whole value in one pair of quotes.',
      )
    }
    if (!isQuoted && read.value.startsWith('#')) {
      warnOnce(
        `The value of ${name} (${origin}) begins with #. It is read as text, as by a shell, though dotenv takes it for a comment.\n` +
          'Fix: put the value in quotes, or a space before the comment.',
      )
    }
    children.set(name, { origin, scalar: read.value, isFlat: true, variable: read.isLiteral ? 'literal' : 'expanded' })
    if (children.size > MAX_VALUES) throw tooMany(origin)
    position = read.end
  }
  return [{ origin: originAt(0), children }]
}

/** A `#` begins a comment only after a space, so that a password or a URL keeps its own. */
function unquoted(text: string, start: number, isAfterSpace: boolean): Value {
  const lineEnd = text.indexOf('\n', start)
  const end = lineEnd === -1 ? text.length : lineEnd
  const [value = ''] = `${isAfterSpace ? ' ' : ''}${text.slice(start, end)}`.split(/\s#/, 1)
  return { value: value.trim(), isLiteral: false, end }
}

function quoted(text: string, start: number): Value | undefined {
  const quote = text[start]
  const beginning = text.slice(start + 1, start + 300)
  const hasEscapes = quote === '"' && !windowsPathFault(beginning) && !SHARE.test(beginning)
  let close = start + 1
  while (close < text.length && text[close] !== quote) close += hasEscapes && text[close] === '\\' ? 2 : 1
  if (close >= text.length) return undefined
  const typed = text.slice(start + 1, close)
  const unescape = (_escape: string, letter: string, brace: string): string =>
    letter === '$' && brace ? '$${' : (ESCAPES[letter] ?? `\\${letter}`) + brace
  return {
    value: hasEscapes ? typed.replace(/\\(.)(\{?)/g, unescape) : typed,
    isLiteral: quote === "'",
    end: close + 1,
  }
}
