// Masks the secrets inside a text. Every pattern is bounded, or cannot fail once it has begun, so the time is linear.
import { DATABASE_VALUES } from './database-values'
import { maskTables } from './mask-tables'
import { isSecretName, MASK } from './secret-names'

const SHAPES = [
  /-----BEGIN [A-Z ]{0,30}PRIVATE KEY[^]*?(?:-----END [A-Z ]{0,50}-----|$)/g,
  // A JSON Web Token.
  /eyJ[\w-]{7}[\w.+/=-]*/g,
  // Keys whose issuers give them a prefix, so that they can be found.
  /\b(?:[sr]k_(?:live|test)_|whsec_|gh[pousr]_|github_pat_|glpat-|xox[abeprs]-)[\w-]{4}[\w-]*/g,
  /\b(?:sk-|npm_|AIza|SG\.)[\w.-]{20}[\w.-]*|\bA[KS]IA[A-Z\d]{16}\b/g,
  /(?<=\b(?:Bearer|BEARER)(?: |%20))[\w.~+/=-]+|(?<=\bbearer )(?=[a-z]{0,30}[\dA-Z])[\w.~+/=-]+/g,
  /(?<=(?: -u|--user) ['"]?[\w.@-]{1,60}:)[^\s'"]+/g,
  // As in SQL's CREATE USER.
  /(?<=\b(?:password|identified by) )'(?:[^'\n]|''){1,200}'/gi,
  // A sign-in code or a key in a query. A coupon's code is shorter.
  /(?<=[?&#](?:code|key)=)[\w%.~+/-]{16}[\w%.~+/=-]*/g,
  // The rest of a private key whose first line is gone.
  /(?<=^|\n)(?:[A-Za-z\d+/=]{1,76}\r?\n){1,100}(?=-----END [A-Z ]{0,30}PRIVATE KEY)/g,
]
const BASIC = /(?<=\bbasic )[a-z\d+/]{4}[a-z\d+/=]*/gi
// What follows the colon may be a port. Otherwise it is a password up to the last @, since people do not escape them.
const URL_PASSWORD = /(?<=:\/\/)(?:([^\s/:"']{0,100}:)(?!\d{1,5}(?:[/?#,"'\s]|$))[^\s"']{1,200}|[\w-]{20,200})@/g
// In JSON, in JSON inside a JSON string, in a query, a header, an attribute or a connection string.
const NAME =
  /((?:(?:api|private|access) )?(?<![\w-])[\w-]{1,80})((?:\]|%5D)?\\{0,7}["']?[ \t]{0,20}(?:=>|[:=])\s{0,20})/gi
const ELEMENT = /<([\w:.-]{1,80})(?:\s[^<>]{0,200})?(?<!\/)>/g
const QUOTE = /\\{0,7}["']/y
const ENDS = {
  json: /[,}\]\r\n]/g,
  assignment: /[&;](?= ?[\w%[\]. -]{1,60}=|\s|$)|[\r\n]/g,
  line: /[\r\n]/g,
  attribute: /[>\r\n]|\s[\w-]{1,60}=/g,
}
/** In a list of names and values by turns, such as Node's `rawHeaders`. After a colon it is a value, and no name. */
const LISTED_NAME = /(?<=(?:[[,]|^)\s{0,20})(["'])([\w-]{1,60})\1,\s{0,20}(?=["'\d])/g

/** In a command, a row of HTML, a multipart form, a meta element, a query or JSON in a query, and JSON in an attribute. */
const OTHER_NAMES = [
  { name: /--([\w-]{1,80}) (?!--)/g, end: /\s/g },
  { name: /<(?:t[hd]|dt)\b[^<>]{0,200}>([\w -]{1,60}):?<\/\w+>\s{0,40}<[td]d\b[^<>]{0,200}>/g, end: /<\/[td]d>/g },
  // As Joi words a validation error.
  { name: /"([\w.]{1,80})\\?" with value \\?"/g, end: /\\?" fails to match|[\r\n]/g },
  { name: /form-data; name="([^"\r\n]{1,80})"(?:[^\r\n]{0,200}\r?\n){1,4}?\r?\n/gi, end: /\r?\n--/g },
  { name: /<meta name=["']([\w-]{1,80})["'] content=["']/gi, end: /["']/g },
  { name: /(?:%3F|%26|%23)([\w-]{1,80})%3D/gi, end: /%26|[&\s"']/g },
  { name: /%22([\w-]{1,80})%22(?:%3A|:)(?:%20|\+)?(?:%22)?/gi, end: /(?<!%5C)%22(?=%2C|%7D|[,}])|[&\s"]/gi },
  {
    name: /&(?:quot|#34);([\w-]{1,80})&(?:quot|#34);: ?(?:&(?:quot|#34);)?/g,
    end: /(?<!\\)&(?:quot|#34);(?=[,}])|["\n]/g,
  },
]
/** A block of YAML, which begins on the next line. */
const BLOCK = /[|>][+-]?\r?\n([ \t]+).*(?:\r?\n\1.*)*/y
/** In a list of cookies, settings or validation errors, one property names what another holds. */
const LABELS = ['name', 'key', 'type', 'path', 'field', 'param', 'property', 'loc']
const LABELLED = ['value', 'rejectedValue', 'input']
/** As in { "value": "…", "name": "token" }. */
const LABEL_AFTER = /^(\\*["'])[^{}]*?\1,\s*\\*["']?(?:name|key|path|field|param|property)\\*["']?:\s*\\*["']([\w-]+)/
/** What stands before the name in `Failed to refresh token: connect ECONNREFUSED` or `POST /oauth/token: 500 down`. */
const MESSAGE_BEFORE =
  /(?:\b(?:failed to|unable to|cannot|could not|invalid|unexpected|expired|missing|error \w+ing)(?: [a-z]+){0,3} |[A-Z]{3} \/[\w/-]*\/)$/i
const MESSAGE_START = /^(?!(?:bearer|basic|token|jwt) )(?:[A-Z]?[a-z]{1,14}|[1-5]\d\d)(?= \w)/
/** What follows a URL in a line of an access log: the protocol or the status. */
const AFTER_URL = / (?:HTTP\/\d|(?:→ |-> )?[1-5]\d\d\b)/
// eslint-disable-next-line no-control-regex -- Colour codes begin with the escape character.
const COLOUR = /\x1b\[[\d;]{0,40}m/g
/** No shape needs more characters than this to be recognized. */
const LONGEST_SHAPE = 310

/** Gives what stands in the place of a secret. */
type Cover = (secret: string) => string

const keepingLines: Cover = (secret) => MASK + secret.replace(/[^\n]+/g, '')

export function maskSecrets(text: string): string {
  return maskWith(text, () => MASK)
}

/** Masks the lines as one text, and gives as many lines back. Those inside a secret are empty. */
export function maskLines(lines: readonly string[]): string[] {
  return maskWith(lines.join('\n'), keepingLines).split('\n')
}

/** For the start of a longer text. It drops the last word, or the last row of a table, which may be half a secret. */
export function maskStart(text: string): string {
  const masked = maskSecrets(text)
  const lastLine = masked.lastIndexOf('\n')
  const lineAbove = masked.slice(masked.lastIndexOf('\n', lastLine - 1) + 1, Math.max(0, lastLine))
  if (/[|\t,;]/.test(lineAbove)) return masked.slice(0, lastLine)
  let end = masked.length
  while (end > masked.length - LONGEST_SHAPE && /[^\s"']/.test(masked[end - 1] ?? ' ')) end--
  return masked.slice(0, end)
}

/** A colour code between a name and its value would keep them from being recognized. */
export function withoutColours(text: string): string {
  return text.replace(COLOUR, '')
}

function maskWith(text: string, cover: Cover): string {
  const byShape = SHAPES.reduce((rest, shape) => rest.replace(shape, cover), text)
    .replace(BASIC, (encoded) => (isUserAndPassword(encoded) ? MASK : encoded))
    .replace(URL_PASSWORD, `$1${MASK}@`)
  const byColumns = DATABASE_VALUES.reduce((rest, [before, endOf]) => maskAfter(rest, before, cover, endOf), byShape)
  const byOtherNames = OTHER_NAMES.reduce(
    (rest, { name, end }) =>
      maskAfter(rest, name, cover, (match, start) =>
        isSecretName(match[1]) ? nextIndex(end, rest, start) : undefined,
      ),
    byColumns,
  )
  // A table's headings look like a list, and a table is no longer recognized once one of them is masked.
  return maskListedValues(maskTables(maskNamedValues(maskElements(byOtherNames, cover), cover)), cover)
}

function maskListedValues(text: string, cover: Cover): string {
  return maskAfter(text, LISTED_NAME, cover, ([, quote = '', name], start) =>
    isSecretName(name) ? endOfValue(text, start, quote) : undefined,
  )
}

function isUserAndPassword(encoded: string): boolean {
  return /^[ -9;-~]*:\P{Cc}*$/u.test(Buffer.from(encoded, 'base64').toString())
}

function maskElements(text: string, cover: Cover): string {
  const lastClosingTag = text.lastIndexOf('</')
  return maskAfter(text, ELEMENT, cover, ([, name = ''], start) => {
    if (!isSecretName(name)) return undefined
    const end = start > lastClosingTag ? -1 : text.indexOf(`</${name}`, start)
    if (end !== -1) return end
    // A log is not lost to one `Promise<Token>` or `--token <token>`.
    return cover === keepingLines && text[start] !== '\n' ? nextIndex(ENDS.line, text, start) : text.length
  })
}

function maskNamedValues(text: string, cover: Cover): string {
  let isValueSecret = false
  return maskAfter(text, NAME, cover, ({ 1: name = '', 2: separator = '', index }, start) => {
    const input = name === 'value' && separator === '=' ? inputAround(text, index) : undefined
    const isSecret =
      isSecretName(name) ||
      (LABELLED.includes(name) && (isValueSecret || isSecretInput(input) || isLabelledAfter(text, start)))
    // As in { "name": "cookie", "value": "…" }.
    const label = (separator === '=' ? /^\\*["']?([\w-]+)/ : /^(?:\[(?:[^\]]*,)? ?)?\\*["']([\w-]+)/).exec(
      text.slice(start, start + 60),
    )?.[1]
    if (LABELS.includes(name)) isValueSecret ||= isSecretName(label)
    else if (LABELLED.includes(name)) isValueSecret = false
    // What follows `TokenExpiredError:` is a message.
    if (separator === ': ' && /[a-z](?:Error|Exception)$/.test(name)) return undefined
    if (!isSecret || text.startsWith('//', start)) return undefined
    const isBare = !/["'{[\\]/.test(text[start] ?? '')
    if (input && isBare) return nextIndex(ENDS.attribute, text, start)
    const inMessage = isBare && separator === ': ' ? endInMessage(text, index, name, start) : undefined
    if (inMessage) return inMessage
    const end = (separator === '=' ? endInUrl(text, index, start) : undefined) ?? endOfValue(text, start, separator)
    return isBare ? beforeClosingBraces(text, index, start, end) : end
  })
}

function isLabelledAfter(text: string, start: number): boolean {
  return isSecretName(LABEL_AFTER.exec(text.slice(start, start + LONGEST_SHAPE))?.[2])
}

/** A token has no space, so a sentence about one loses only a word. A message in JSON ends with its string. */
function endInMessage(text: string, nameStart: number, name: string, start: number): number | undefined {
  const before = text.slice(Math.max(0, nameStart - LONGEST_SHAPE), nameStart)
  const value = text.slice(start, start + LONGEST_SHAPE)
  const [word] = (/^tokens?$/i.test(name) && MESSAGE_BEFORE.test(before) && MESSAGE_START.exec(value)) || []
  if (word) return start + word.length
  const closing = /[{,]"\w+":"[^"\\\n]*$/.test(before) ? /^(?:[^"\\\n]|\\.)*(?="[,}])/.exec(value) : null
  return closing ? start + closing[0].length : undefined
}

/** The tag of the HTML field that has an attribute at `index`. */
function inputAround(text: string, index: number): string | undefined {
  const [before] = /<input\s[^<>]*$/i.exec(text.slice(Math.max(0, index - LONGEST_SHAPE), index)) ?? []
  return (
    before &&
    before +
      text
        .slice(index, index + 4 * LONGEST_SHAPE)
        .split('>', 1)
        .join()
  )
}

function isSecretInput(tag = ''): boolean {
  return [...tag.matchAll(/\s(?:name|id|type)=\\*["']?([\w.[\]-]+)/g)].some(([, label]) => isSecretName(label))
}

/** A value without quotes may hold a brace. So only those at its very end are kept, and no more than its line has opened. */
function beforeClosingBraces(text: string, nameStart: number, start: number, end: number): number {
  const before = text.slice(Math.max(0, nameStart - LONGEST_SHAPE), nameStart)
  const line = before.slice(before.lastIndexOf('\n') + 1)
  let rest = end
  for (let open = line.split('{').length - line.split('}').length; open > 0 && text[rest - 1] === '}'; open--) {
    rest -= text[rest - 2] === ' ' ? 2 : 1
  }
  return Math.max(start, rest)
}

/** A value in a URL also ends with the quotation that the URL is in, or where an access log goes on. */
function endInUrl(text: string, nameStart: number, start: number): number | undefined {
  if (!/[?&#]/.test(text[nameStart - 1] ?? '') || /["'{[\\]/.test(text[start] ?? '')) return undefined
  const before = text.slice(Math.max(0, nameStart - LONGEST_SHAPE), nameStart)
  const [, opening] = /([\s"']|^)(?:https?:)?\/[^\s"']*$/.exec(before) ?? []
  if (opening === undefined) return undefined
  const value = text.slice(start, start + 4 * LONGEST_SHAPE)
  const closing = opening.trim() ? value.search(new RegExp(`(?<!\\\\)${opening}(?![\\w%])`)) : value.search(AFTER_URL)
  return closing === -1 ? undefined : start + nextIndex(ENDS.assignment, value.slice(0, closing), 0)
}

function nextIndex(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start
  return pattern.exec(text)?.index ?? text.length
}

/** `endOf` says where the secret behind a match ends, if there is one. The search goes on from there. */
function maskAfter(
  text: string,
  pattern: RegExp,
  cover: Cover,
  endOf: (match: RegExpExecArray, start: number) => number | undefined,
): string {
  let result = ''
  let copied = 0
  pattern.lastIndex = 0
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const start = pattern.lastIndex
    const end = endOf(match, start)
    if (end === undefined || end === start) continue
    result += text.slice(copied, start) + cover(text.slice(start, end))
    copied = end
    pattern.lastIndex = end
  }
  return result + text.slice(copied)
}

function endOfValue(text: string, start: number, separator: string): number {
  QUOTE.lastIndex = start
  const [quote] = QUOTE.exec(text) ?? []
  if (quote) return endOfQuoted(text, start + quote.length, quote)
  if (text[start] === '{' || text[start] === '[') return endOfBrackets(text, start)
  BLOCK.lastIndex = start
  if (BLOCK.test(text)) return BLOCK.lastIndex
  const end = /["']/.test(separator) ? ENDS.json : separator.includes('=') ? ENDS.assignment : ENDS.line
  return nextIndex(end, text, start)
}

/** The closing quote has as many backslashes as the opening one. One that has more is part of the value. */
function endOfQuoted(text: string, start: number, quote: string): number {
  let backslashes = 0
  for (let index = start; index < text.length; index++) {
    if (text[index] === quote.at(-1) && backslashes % (2 * quote.length) === quote.length - 1) return index + 1
    backslashes = text[index] === '\\' ? backslashes + 1 : 0
  }
  return text.length
}

function endOfBrackets(text: string, start: number): number {
  let depth = 0
  for (let index = start; index < text.length; index++) {
    if ('{['.includes(text[index] as string)) depth++
    else if ('}]'.includes(text[index] as string) && --depth === 0) return index + 1
  }
  return text.length
}
