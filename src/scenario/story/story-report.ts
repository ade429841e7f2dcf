// Renders a StoryContext for a report that others will read: bounded, safe on cycles, and with secrets masked.
import { types } from 'node:util'
import { maskSecrets, maskStart } from '../../platform/secrets/mask-secrets'
import { maskCells } from '../../platform/secrets/mask-tables'
import { isSecretLabel, isSecretName, MASK } from '../../platform/secrets/secret-names'
import { httpView } from './http-views'
import type { StoryContext } from './story-context'

const MAX_DEPTH = 8
const MAX_ENTRIES = 100
const MAX_TEXT = 2000
const MAX_CHARACTERS = 32_000
/** Of one entry, however many others there are. */
const LEAST_SHARE = 200
/** A secret that straddles the cut can only be recognized whole. */
const LOOKAHEAD = 1000

const headings = new WeakSet<object>()

type ShownPair = readonly [key: unknown, value: unknown]

export function renderStory(story: StoryContext): string {
  const entries = story.keys().map((key) => [key, story.find(key)] as const)
  return JSON.stringify(new Rendering(MAX_CHARACTERS, new Set()).shareOut(entries, 0), undefined, 2)
}

class Rendering {
  readonly #ancestors: Set<object>
  #remaining: number

  constructor(budget: number, ancestors: Set<object>) {
    this.#remaining = budget
    this.#ancestors = ancestors
  }

  /** Each entry gets an equal share. Those that it does not hold then divide what the others have left. */
  shareOut(entries: readonly ShownPair[], depth: number): object {
    const render = (entry: ShownPair, share: number): { fields: object; used: number; isCut: boolean } => {
      const rendering = new Rendering(share, this.#ancestors)
      const fields = rendering.#record([entry], depth)
      return { fields, used: share - rendering.#remaining, isCut: rendering.#remaining <= 0 }
    }
    const share = Math.max(LEAST_SHARE, this.#remaining / entries.length)
    const first = entries.map((entry) => render(entry, share))
    const whole = first.filter(({ isCut }) => !isCut)
    const larger = whole.reduce((left, { used }) => left - used, this.#remaining) / (first.length - whole.length)
    const final = first.map((part, index) =>
      part.isCut && larger > share ? render(entries[index] as ShownPair, larger) : part,
    )
    for (const { used } of final) this.#remaining -= used
    return Object.fromEntries(final.flatMap(({ fields }) => Object.entries(fields)))
  }

  #record(entries: Iterable<ShownPair>, depth: number): object {
    const rendered = new Map<string, unknown>()
    for (const [key, value] of entries) {
      if (rendered.size >= MAX_ENTRIES || this.#remaining <= 0) {
        rendered.set('…', 'more entries left out')
        break
      }
      const name = Object(key) === key ? `[key ${rendered.size}]` : String(key)
      const isSecret = typeof value !== 'boolean' && isSecretName(name)
      rendered.set(this.#text(name), this.#value(isSecret ? MASK : value, depth + 1))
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
    if (isTable(value)) return this.#table(value, depth)
    if (Array.isArray(value) || types.isSet(value)) return this.#list(value as Iterable<unknown>, depth)
    if (types.isMap(value) || value instanceof URLSearchParams || value.constructor?.name === 'Headers') {
      return this.#record(value as Iterable<ShownPair>, depth)
    }
    const view = httpView(value)
    if (typeof view === 'string') return this.#text(view)
    if (view)
      return this.shareOut(
        Object.entries(view).filter(([, part]) => part !== undefined),
        depth,
      )
    const keys = types.isNativeError(value)
      ? new Set(['message', ...Object.keys(value), ...(Object.hasOwn(value, 'cause') ? ['cause'] : [])])
      : Object.keys(value)
    const fields = new Map<string, unknown>()
    for (const key of keys) {
      const descriptor = Object.getOwnPropertyDescriptor(value, key)
      if (fields.set(key, descriptor?.get ? '[Getter]' : descriptor?.value).size > MAX_ENTRIES) break
    }
    // A header or cookie given as { name, value }.
    const isCookie = fields.has('httpOnly') || fields.has('sameSite')
    if (fields.has('value') && (isCookie || [fields.get('name'), fields.get('key')].some(isSecretLabel)))
      fields.set('value', MASK)
    return this.#record(fields, depth)
  }

  #table(rows: unknown[][], depth: number): unknown[] {
    const masked = maskCells(rows.slice(0, MAX_ENTRIES + 1).map((row) => row.slice(0, MAX_ENTRIES + 1)))
    // The headings have no values among them, unless the table is a list of pairs.
    if ((masked[0] as unknown[]).length > 2) headings.add(masked[0] as unknown[])
    return this.#list(masked, depth)
  }

  #list(items: Iterable<unknown>, depth: number): unknown[] {
    const rendered: unknown[] = []
    let previous: unknown
    for (const item of items) {
      if (rendered.length >= MAX_ENTRIES || this.#remaining <= 0) return [...rendered, '… more items left out']
      // Pairs, table rows and Node's rawHeaders put a name just before its value.
      rendered.push(this.#value(isSecretLabel(previous) && !headings.has(items) ? MASK : item, depth + 1))
      previous = item
    }
    return rendered
  }

  #text(text: string): string {
    const limit = Math.min(MAX_TEXT, Math.max(LEAST_SHARE, Math.floor(this.#remaining)))
    const masked = text.length > limit + LOOKAHEAD ? maskStart(text.slice(0, limit + LOOKAHEAD)) : maskSecrets(text)
    const isCut = masked.length > limit || text.length > limit + LOOKAHEAD
    const shown = isCut ? `${masked.slice(0, limit)}… (${text.length} characters)` : masked
    this.#remaining -= JSON.stringify(shown).length
    return shown
  }
}

/** Rows under a row that may be their headings, as in a DataTable. */
function isTable(value: object): value is unknown[][] {
  const isRow = (row: unknown): boolean => !types.isProxy(row) && Array.isArray(row)
  if (!Array.isArray(value) || value.length < 2 || !value.slice(0, MAX_ENTRIES + 1).every(isRow)) return false
  return typeof (value[0] as unknown[])[0] === 'string'
}
