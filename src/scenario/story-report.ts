// Renders a StoryContext for a report that others will read: bounded, safe on cycles, and with secrets masked.
import { types } from 'node:util'
import type { StoryContext } from './story-context'

const MAX_DEPTH = 8
const MAX_ENTRIES = 100
const MAX_TEXT = 2000
const MAX_CHARACTERS = 32_000
const MASK = '***'

const SECRET_WORDS = 'pass(?:word|wd|phrase)|secret|token|authori[sz]ation|cookie|credential|(?:api|private)[-_ ]?key'
const SECRET_KEY = new RegExp(SECRET_WORDS, 'i')
// The same keys inside text: a JSON body, a query string or raw headers.
const SECRET_IN_TEXT = new RegExp(
  `((?:${SECRET_WORDS})[\\w-]{0,40}["']?\\s?[:=]\\s?)(?:"(?:[^"\\\\]|\\\\.)*"?|[^&\\r\\n]+)`,
  'gi',
)
const PASSWORD_IN_URL = /(:\/\/[^\s/:@]*:)[^\s/@]+@/g

export function renderStory(story: StoryContext): string {
  const entries = story.keys().map((key) => [key, story.find(key)] as const)
  return JSON.stringify(new Rendering().record(entries, 0), undefined, 2)
}

class Rendering {
  readonly #ancestors = new Set<object>()
  #remaining = MAX_CHARACTERS

  record(entries: Iterable<readonly [unknown, unknown]>, depth: number): object {
    const rendered = new Map<string, unknown>()
    for (const [key, value] of entries) {
      if (rendered.size >= MAX_ENTRIES || this.#remaining <= 0) {
        rendered.set('…', 'more entries left out')
        break
      }
      const name = Object(key) === key ? `[key ${rendered.size}]` : String(key)
      rendered.set(this.#text(name), this.#value(SECRET_KEY.test(name) ? MASK : value, depth + 1))
    }
    return Object.fromEntries(rendered)
  }

  #value(value: unknown, depth: number): unknown {
    // Indentation and punctuation count too.
    this.#remaining -= 4 * depth + 24
    if (typeof value === 'function') return '[Function]'
    if (value === null || typeof value === 'boolean' || Number.isFinite(value)) return value
    if (typeof value !== 'object') return this.#text(String(value))
    // Looking inside a proxy would run its traps, and a scoped one would build its bean.
    if (types.isProxy(value)) return '[Proxy]'
    if (this.#ancestors.has(value)) return '[Circular]'
    if (depth > MAX_DEPTH) return '[Nested too deeply]'
    this.#ancestors.add(value)
    try {
      return this.#object(value, depth)
    } catch {
      return '[Unreadable]'
    } finally {
      this.#ancestors.delete(value)
    }
  }

  #object(value: object, depth: number): unknown {
    if (types.isDate(value)) return value.toJSON()
    if (types.isRegExp(value) || value instanceof URL) return this.#text(String(value))
    if (ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value)) return `[${value.byteLength} bytes]`
    if (Array.isArray(value) || types.isSet(value)) return this.#list(value as Iterable<unknown>, depth)
    if (types.isMap(value) || value instanceof URLSearchParams || value.constructor?.name === 'Headers') {
      return this.record(value as Iterable<[unknown, unknown]>, depth)
    }
    const keys = types.isNativeError(value) ? new Set(['message', ...Object.keys(value)]) : Object.keys(value)
    const fields = new Map<string, unknown>()
    for (const key of keys) {
      const descriptor = Object.getOwnPropertyDescriptor(value, key)
      if (fields.set(key, descriptor?.get ? '[Getter]' : descriptor?.value).size > MAX_ENTRIES) break
    }
    // A header or cookie given as { name, value }.
    if (fields.has('value') && [fields.get('name'), fields.get('key')].some(isSecretName)) fields.set('value', MASK)
    return this.record(fields, depth)
  }

  #list(items: Iterable<unknown>, depth: number): unknown[] {
    const rendered: unknown[] = []
    let previous: unknown
    for (const item of items) {
      if (rendered.length >= MAX_ENTRIES || this.#remaining <= 0) return [...rendered, '… more items left out']
      // Pairs, table rows and Node's rawHeaders put a name just before its value.
      rendered.push(this.#value(isSecretName(previous) ? MASK : item, depth + 1))
      previous = item
    }
    return rendered
  }

  #text(text: string): string {
    const masked = text.slice(0, MAX_TEXT).replace(SECRET_IN_TEXT, `$1${MASK}`).replace(PASSWORD_IN_URL, `$1${MASK}@`)
    this.#remaining -= JSON.stringify(masked).length
    return text.length > MAX_TEXT ? `${masked}… (${text.length} characters)` : masked
  }
}

function isSecretName(candidate: unknown): boolean {
  return typeof candidate === 'string' && candidate.length <= 60 && SECRET_KEY.test(candidate)
}
