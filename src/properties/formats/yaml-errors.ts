// Explains what is wrong with a YAML file. The parser's own messages quote the file, and could show a secret.
import { isScalar, type ParsedNode, type Scalar, type YAMLError, type YAMLMap } from 'yaml'
import { warnOnce } from '../../platform/process/warn'
import { PropertyError } from '../errors'
import { ODD_SPACE, oddSpaceError } from './typing-mistakes'
import type { SourceText } from './source-text'

const ADD_SPACE = 'add a space after the colon.'
const QUOTE = 'quote the value.'
const LACKS_SPACE = /^\s*(?:- )?[\w.-]+:[^\s/]/

/** What a line looks like, with the likely cause and the fix. */
const HINTS: readonly (readonly [line: RegExp, cause: string, fix: string])[] = [
  [/^ *\t/, 'It is indented with a tab.', 'indent with spaces.'],
  [/(?:: |- ) *[@!%`*&|>,?]\S/, 'A value begins with a sign that means something in YAML.', QUOTE],
  [/(?:: |- ) *[[{].*\$\{/, 'Inside [ ] and { }, the braces of a placeholder mean something in YAML.', QUOTE],
  [/"[^"]*\\/, 'In double quotes, a backslash begins an escape.', 'use single quotes.'],
  [LACKS_SPACE, 'A colon has no space after it.', ADD_SPACE],
  [/: [^'"].*:( |$)/, 'A value contains a colon and a space.', QUOTE],
]
const LONGEST_HINTED_LINE = 500

export function syntaxError({ code, pos: [offset] }: YAMLError, { text, originAt }: SourceText): PropertyError {
  const start = text.slice(0, offset).lastIndexOf('\n') + 1
  const [line = ''] = text.slice(start, start + LONGEST_HINTED_LINE).split('\n', 1)
  if (ODD_SPACE.test(line)) return oddSpaceError(originAt(offset))
  const [, cause, fix = 'correct that line.'] = HINTS.find(([pattern]) => pattern.test(line)) ?? []
  const problem = `${originAt(offset)} is not valid YAML: ${code.toLowerCase().replaceAll('_', ' ')}.`
  return new PropertyError(cause ? `${problem} ${cause}` : problem, fix)
}

/** Finds what is valid YAML, but surely or probably not what was meant. */
export function checkPair(map: YAMLMap.Parsed, key: Scalar.Parsed, value: ParsedNode | null, source: SourceText): void {
  const origin = (): string => source.originAt(key.range[0])
  const plain = isScalar(value) && value.type === 'PLAIN' ? value : undefined
  const starts = [key.type === 'PLAIN' ? key.source : '', plain?.source ?? ''].map((typed) => typed.charAt(0))
  if (starts.some((first) => ODD_SPACE.test(first)) || ODD_SPACE.test(key.source.slice(-1)))
    throw oddSpaceError(origin())
  if (map.flow && !value && key.source.includes(':')) {
    throw new PropertyError(`${origin()} has a colon with no space after it, inside { }.`, ADD_SPACE)
  }
  if (!plain) return
  const isOnOwnLine = source.text.slice(key.range[1], plain.range[0]).includes('\n')
  if (isOnOwnLine && LACKS_SPACE.test(plain.source)) {
    warnOnce(
      `${source.originAt(plain.range[0])} is read as one value, and not as a key and its value.\nFix: ${ADD_SPACE}`,
    )
  }
  if (plain.source === '' && /^: +#[^\s#]+(\n|$)/.test(source.text.slice(key.range[1], key.range[1] + 100))) {
    warnOnce(`${origin()} has no value, because # begins a comment.\nFix: ${QUOTE}`)
  }
}

export function unusedAnchorError(origin: string): PropertyError {
  return new PropertyError(`${origin} has no value, because & begins an anchor.`, QUOTE)
}
