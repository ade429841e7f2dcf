// Takes colours and secrets out of Playwright's messages. Their call logs repeat headers, URLs and what was typed.
import { stripVTControlCharacters } from 'node:util'
import { mask } from '../../index'

const MASK = '***'
const URLS = /\b(?:https?|wss?):\/\/[^\s"'<>]+/g
const LOG_HEADING = /^(?:Call log:|=+ logs =+)$/
const FROM_PLAYWRIGHT =
  /\b(?:page|frame|locator|browser\w*|api\w+|route)\.\w+: |expect\((?:locator|page|response)\)|^Call log:$/m
/** A frame of a stack, or a locator. A field that is found by the label "Password:" is no secret. */
const HOLDS_NO_VALUE = /^\s*(?:at |(?:- )?waiting for (?:getBy|locator|frameLocator)|Locator: )/
const NAMES_A_FIELD = /waiting for |resolved to |^Locator: |<(?:input|textarea)\b/
const SECRET_FIELD = /pass(?:word|wd|code|phrase)|secret|token|api[-_ ]?key|\b(?:pass|pwd|pin|otp|cv[vc])\b/i
const TYPED = /\b((?:fill|type|pressSequentially)\(")[^]*?("\))(?=$|, )/gm
const VALUE_ATTRIBUTE = /\bvalue="(.*?)("(?= [\w:-]+(?:="| |\/?>)|\/?>)|…|$)/g
const ATTRIBUTE = /( [\w:-]+=(?:"[^"]*"|\*\*\*))/
const COMPARED_VALUE = /^(\s*(?:(?:Expected|Received)[\w ]*: +|- unexpected value )").*(")$/gm
const QUERY_VALUE = /([?&#][^=&#]+=)[^&#]+/g
/** Replacing a shorter text wherever it stands would garble the message, and give the text away. */
const SHORTEST_SECRET = 4

/** What each running login has typed. It goes first, since a secret that is masked in part would no longer be found. */
export const typedByLogins = new Set<ReadonlySet<string>>()

/** For an error as Playwright throws it. A step may still catch it and compare its first lines, so those keep their words. */
export function maskCallLog(message: string): string {
  const lines = maskFields(maskTyped(message)).replace(URLS, mask).split('\n')
  const heading = lines.findIndex((line) => LOG_HEADING.test(line))
  return lines.map((line, index) => (heading !== -1 && index > heading ? maskLine(line) : line)).join('\n')
}

/** For an error that is about to be reported. One that is not Playwright's only has its URLs masked. */
export function maskMessage(message: string): string {
  const text = maskCallLog(message)
  return FROM_PLAYWRIGHT.test(text) ? text.split('\n').map(maskLine).join('\n') : text
}

/** For what a login has to say. There, any field and any part of a query may hold the secret, whatever its name. */
export function maskLogin(message: string, typed: ReadonlySet<string>): string {
  const text = maskValues(maskTyped(message, [typed]))
  return maskMessage(text.replace(URLS, (url) => url.replace(QUERY_VALUE, `$1${MASK}`)))
}

/** Changes each text of `error`, and of its causes, that Cucumber may print. */
export function rewriteError(error: unknown, rewrite: (text: string) => string, seen = new Set<unknown>()): void {
  if (typeof error !== 'object' || error === null || seen.has(error)) return
  seen.add(error)
  for (const key of ['stack', 'message']) rewriteMember(error, key, rewrite)
  for (const key of ['actual', 'expected']) rewriteMember(error, key, (text) => text.replace(URLS, mask))
  const { cause, errors, log } = error as { cause?: unknown; errors?: unknown; log?: unknown }
  // Playwright keeps a second copy of the call log, which `console.log(error)` would print.
  if (Array.isArray(log) && 'message' in error && /Call log:/.test(String(error.message)))
    Reflect.defineProperty(error, 'log', { enumerable: false })
  for (const inner of [cause, ...(Array.isArray(errors) ? (errors as unknown[]) : [])])
    rewriteError(inner, rewrite, seen)
}

function rewriteMember(holder: object, key: string, rewrite: (text: string) => string): void {
  const text: unknown = Reflect.get(holder, key)
  if (typeof text === 'string') Reflect.set(holder, key, rewrite(text))
}

function maskLine(line: string): string {
  if (HOLDS_NO_VALUE.test(line)) return line
  // Attribute by attribute, so that a secret one does not take the rest of the element with it.
  return line.includes('resolved to <') ? line.split(ATTRIBUTE).map(mask).join('') : mask(line)
}

function maskTyped(message: string, logins: Iterable<ReadonlySet<string>> = typedByLogins): string {
  return [...logins]
    .flatMap((typed) => [...typed].filter(({ length }) => length >= SHORTEST_SECRET).flatMap(spellingsOf))
    .sort((a, b) => b.length - a.length)
    .reduce((text, secret) => text.replaceAll(secret, MASK), stripVTControlCharacters(message))
}

/** What goes into an ordinary field helps the reader, so it stays. */
function maskFields(text: string): string {
  const isSecret = text.split('\n').some((line) => NAMES_A_FIELD.test(line) && SECRET_FIELD.test(line))
  if (!isSecret) return text
  return text.includes('toHaveValue') ? maskValues(text).replace(COMPARED_VALUE, `$1${MASK}$2`) : maskValues(text)
}

/** A page may mirror a field's value into other attributes of the element too. */
function maskValues(text: string): string {
  const maskElement = (line: string): string =>
    [...line.matchAll(VALUE_ATTRIBUTE)].reduce(
      (rest, [whole, value, end]) =>
        value ? rest.replace(whole, `value="${MASK}${end}`).replaceAll(`="${value}"`, `="${MASK}"`) : rest,
      line,
    )
  return text.replace(TYPED, `$1${MASK}$2`).split('\n').map(maskElement).join('\n')
}

function spellingsOf(text: string): string[] {
  const inForm = new URLSearchParams({ '': text }).toString().slice(1)
  return [text, JSON.stringify(text).slice(1, -1), inForm, inForm.replaceAll('+', '%20')]
}
