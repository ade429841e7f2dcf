// A copy of an object graph's state at one moment, taken without running any of the user's code.
import { types } from 'node:util'
import { allFieldsOf, hasPrivateFields, pathOf, settingsOf, sizeOf, type Field, type Fields } from './fields'
import { isNodeObject, type Origin } from '../code/origins'
import type { LoadedCode } from '../code/loaded-code'

export const MAX_DEPTH = 12
export const MAX_VALUES = 20_000
/** Reading the #private fields of an object costs as much as this many values. */
const PRIVATE_COST = 100

export interface Root {
  readonly value: unknown
  /** The start of each path. */
  readonly name: string
  /** Says where it is. */
  readonly note: string
  /** For the exports of a package. */
  readonly keeper?: Origin
  /** Stands for the variables of a scope, which nobody else can assign. */
  readonly isScope?: boolean
}

export interface Recorded extends Fields {
  readonly path: () => string
  readonly prototype: object | null
  readonly length: number | undefined
  readonly keeper: Origin | undefined
  /** It is a package's object, or lies inside one. */
  readonly isSetting: boolean
  /** Reached in a way that `fail` mode only warns of. */
  readonly isNewKind: boolean
}

export interface SnapshotOptions {
  readonly budget: number
  /** `true` for an object that is compared by identity, or else the fields to leave out. */
  exemptionOf(object: object, isRoot: boolean): boolean | readonly unknown[]
  /** Where it is given, the user's functions and classes are looked into, and each is passed to it. */
  readonly meetFunction?: (fn: object) => void
}

interface Visit {
  readonly value: object
  readonly path: () => string
  readonly depth: number
  readonly isNewKind: boolean
  readonly keeper?: Origin | undefined
  readonly isScope?: boolean | undefined
  /** The key that led here, if that was inside a package's object. */
  readonly settingKey?: unknown
}

export class Snapshot {
  readonly objects = new Map<unknown, Recorded>()
  /** The path of each object that lay past a limit. */
  readonly unread = new Map<unknown, string>()
  #remaining: number
  #privateBudget = MAX_VALUES

  constructor(
    readonly roots: readonly Root[],
    private readonly code: LoadedCode,
    private readonly options: SnapshotOptions,
  ) {
    this.#remaining = options.budget
    // Breadth first, so that one huge field does not use up the budget of its shallow neighbours.
    const first: Visit[] = roots.map(({ value, name, keeper, isScope }) => {
      return { value: value as object, path: () => name, depth: 0, isNewKind: false, keeper, isScope }
    })
    // What is only warned of comes last, so that it neither hides nor crowds out what fails a scenario.
    const later: Visit[] = []
    for (const visit of first) this.#visit(visit, first, later)
    for (const visit of later) this.#visit(visit, later, later)
  }

  /** Takes over what changed between two later snapshots, so that it does not count as a difference from this one. */
  absorb(from: Snapshot, to: Snapshot): void {
    for (const [object, now] of to.objects) {
      const [own, then] = [this.objects.get(object), from.objects.get(object)]
      if (!own && !then) this.objects.set(object, now)
      if (!own || !then) continue
      const merged = {
        properties: merge(own.properties, then.properties, now.properties),
        entries: merge(own.entries, then.entries, now.entries),
      }
      this.objects.set(object, { ...own, ...merged, length: then.length === now.length ? own.length : now.length })
    }
  }

  #visit(visit: Visit, queue: Visit[], later: Visit[]): void {
    const { value, path, depth } = visit
    if (Object(value) !== value || this.objects.has(value) || types.isProxy(value)) return
    const exemption = this.options.exemptionOf(value, depth === 0)
    if (exemption === true) return
    const keeper = visit.isScope ? undefined : (visit.keeper ?? this.code.origins.keeperOf(value))
    const isFunction = typeof value === 'function'
    if (keeper?.kind === 'library' || (isFunction && !keeper && depth > 0 && !this.options.meetFunction)) return
    const isNewKind = visit.isNewKind || (isFunction && depth > 0) || (keeper !== undefined && isNodeObject(value))
    if (isNewKind && queue !== later) return void later.push({ ...visit, isNewKind })
    if (isFunction && !keeper) this.options.meetFunction?.(value)

    const hasPrivate = hasPrivateFields(value, this.code)
    const size = keeper ? 1 : sizeOf(value)
    if (depth > MAX_DEPTH || size > Math.min(this.#remaining, MAX_VALUES)) {
      if (!this.unread.has(value)) this.unread.set(value, path())
      return
    }
    this.#remaining -= size
    const withLists = this.code.names.receivers.has(visit.settingKey as string)
    const fields = keeper ? settingsOf(value, this.code, withLists) : allFieldsOf(value)
    if (hasPrivate) this.#addPrivateFields(visit, fields)
    for (const key of exemption || []) fields.properties.delete(key)
    const prototype = Reflect.getPrototypeOf(value)
    const isSetting = keeper !== undefined || visit.settingKey !== undefined
    const length = Array.isArray(value) ? value.length : undefined
    this.objects.set(value, {
      properties: fields.properties,
      entries: fields.entries,
      path,
      prototype,
      length,
      keeper,
      isSetting,
      isNewKind,
    })

    for (const field of fieldsOf(fields)) {
      if (Object(field.value) !== field.value || field.isUnnamed) continue
      const isHidden = field.kind === 'private' || field.kind === 'accessor'
      const next = {
        value: field.value as object,
        path: () => pathOf(path(), field),
        depth: depth + 1,
        isNewKind: isNewKind || isHidden,
        keeper: isFunction && field.key === 'prototype' ? keeper : undefined,
        settingKey: isSetting ? field.key : undefined,
      }
      ;(isHidden ? later : queue).push(next)
    }
    // Its class, and a class's base, have static fields and methods that nothing else may lead to.
    if (!this.options.meetFunction || prototype === Object.prototype || prototype === Array.prototype) return
    for (const type of isFunction ? [prototype] : this.code.origins.usersClassesOf(value)) {
      if (typeof type === 'function' && !this.objects.has(type)) this.options.meetFunction(type)
    }
  }

  #addPrivateFields({ value, path }: Visit, { properties }: Fields): void {
    this.#privateBudget -= PRIVATE_COST
    if (this.#privateBudget < 0) return void this.unread.set(properties, path())
    for (const [key, field] of this.code.inspector?.privateFieldsOf(value) ?? []) {
      properties.set(key, { kind: 'private', key, value: field })
    }
  }
}

export function fieldsOf({ properties, entries }: Fields): Field[] {
  return [...properties.values(), ...entries.values()]
}

function merge(own: Map<unknown, Field>, then: Map<unknown, Field>, now: Map<unknown, Field>): Map<unknown, Field> {
  const changed = [...now].filter(([key, { value }]) => !then.has(key) || !Object.is(then.get(key)?.value, value))
  const removed = [...then.keys()].filter((key) => !now.has(key))
  if (changed.length + removed.length === 0) return own
  const merged = new Map([...own, ...changed])
  for (const key of removed) merged.delete(key)
  return merged
}
