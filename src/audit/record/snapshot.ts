// A copy of an object graph's state at one moment, taken without running any of the user's code.
import { types } from 'node:util'
import {
  allFieldsOf,
  hasPrivateFields,
  imprintOf,
  isAsImprinted,
  pathOf,
  settingsOf,
  sizeOf,
  type Field,
  type Fields,
} from './fields'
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
  /** Of the user's module. */
  readonly file?: string
  /** For the exports of a package. */
  readonly keeper?: Origin
  /** Stands for the variables of a scope, which nobody else can assign. */
  readonly isScope?: boolean
}

export interface Recorded extends Fields {
  readonly path: () => string
  readonly prototype: object | null
  readonly length: number | undefined
  readonly size: number
  /** The object that first led to it. */
  readonly holder: object | undefined
  /** The fields that lead on to other objects. */
  readonly links: readonly Field[]
  /** `undefined` where the object has to be read anew each time. */
  readonly imprint: readonly unknown[] | undefined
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
  /** Records that are still true. They are shared, and not read again. */
  readonly unchanged?: (object: object) => Recorded | undefined
}

type Content = Fields & Pick<Recorded, 'links' | 'imprint' | 'prototype' | 'length'>

interface Visit {
  readonly value: object
  readonly path: () => string
  readonly holder?: object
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
    private options: SnapshotOptions,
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
    // They lead to the snapshot before this one, and so to all earlier ones.
    this.options = { budget: 0, exemptionOf: Boolean }
  }

  /** The objects that may no longer be as recorded. */
  changed(): Set<unknown> {
    const changed = new Set<unknown>()
    this.objects.forEach(
      ({ imprint }, object) => (imprint && isAsImprinted(object as object, imprint)) || changed.add(object),
    )
    return changed
  }

  /** The objects in which, or below which, a comparison with that earlier snapshot can find something. */
  waysToChanges(since: Snapshot): Set<unknown> {
    const changed: unknown[] = [...this.unread.keys()]
    this.objects.forEach(
      ({ properties }, object) => since.objects.get(object)?.properties === properties || changed.push(object),
    )
    const ways = new Set(changed)
    for (const object of ways) for (const { objects } of [this, since]) ways.add(objects.get(object)?.holder)
    return ways
  }

  /** Takes over what changed between two later snapshots, so that it does not count as a difference from this one. */
  absorb(from: Snapshot, to: Snapshot): void {
    for (const [object, now] of to.objects) {
      const [own, then] = [this.objects.get(object), from.objects.get(object)]
      if (!own && !then) this.objects.set(object, now)
      if (!own || !then || then.properties === now.properties) continue
      const merged = {
        properties: merge(own.properties, then.properties, now.properties),
        entries: merge(own.entries, then.entries, now.entries),
      }
      this.objects.set(object, {
        ...own,
        ...merged,
        imprint: undefined,
        length: then.length === now.length ? own.length : now.length,
      })
    }
  }

  #visit(visit: Visit, queue: Visit[], later: Visit[]): void {
    const { value, path, depth } = visit
    if (Object(value) !== value || this.objects.has(value) || types.isProxy(value)) return
    const exemption = this.options.exemptionOf(value, depth === 0)
    if (exemption === true) return
    const known = exemption ? undefined : this.options.unchanged?.(value)
    const keeper = visit.isScope
      ? undefined
      : (visit.keeper ?? (known ? known.keeper : this.code.origins.keeperOf(value)))
    const isFunction = typeof value === 'function'
    if (keeper?.kind === 'library' || (isFunction && !keeper && depth > 0 && !this.options.meetFunction)) return
    const isNewKind = visit.isNewKind || (isFunction && depth > 0) || (keeper !== undefined && isNodeObject(value))
    if (isNewKind && queue !== later) return void later.push({ ...visit, isNewKind })
    if (isFunction && !keeper && !known) this.options.meetFunction?.(value)

    const size = keeper ? 1 : (known?.size ?? sizeOf(value))
    if (depth > MAX_DEPTH || size > Math.min(this.#remaining, MAX_VALUES)) {
      if (!this.unread.has(value)) this.unread.set(value, path())
      return
    }
    this.#remaining -= size
    const { properties, entries, links, imprint, prototype, length } =
      known && known.keeper === keeper ? known : this.#read(visit, keeper, exemption || undefined)
    const isSetting = keeper !== undefined || visit.settingKey !== undefined
    this.objects.set(value, {
      properties,
      entries,
      links,
      imprint,
      prototype,
      length,
      size,
      holder: visit.holder,
      path,
      keeper,
      isSetting,
      isNewKind,
    })

    for (const field of links) {
      const isHidden = field.kind === 'private' || field.kind === 'accessor'
      const next = {
        value: field.value as object,
        path: () => pathOf(path(), field),
        holder: value,
        depth: depth + 1,
        isNewKind: isNewKind || isHidden,
        keeper: isFunction && field.key === 'prototype' ? keeper : undefined,
        settingKey: isSetting ? field.key : undefined,
      }
      ;(isHidden ? later : queue).push(next)
    }
    // Its class, and a class's base, have static fields and methods that nothing else may lead to.
    if (known || !this.options.meetFunction || prototype === Object.prototype || prototype === Array.prototype) return
    for (const type of isFunction ? [prototype] : this.code.origins.usersClassesOf(value)) {
      if (typeof type === 'function' && !this.objects.has(type)) this.options.meetFunction(type)
    }
  }

  #read(visit: Visit, keeper: Origin | undefined, leftOut: readonly unknown[] | undefined): Content {
    const { value } = visit
    const withLists = this.code.names.receivers.has(visit.settingKey as string)
    const fields = keeper ? settingsOf(value, this.code, withLists) : allFieldsOf(value)
    const hasPrivate = hasPrivateFields(value, this.code)
    if (hasPrivate) this.#addPrivateFields(visit, fields)
    for (const key of leftOut ?? []) fields.properties.delete(key)
    const canImprint = this.options.unchanged && !hasPrivate && !leftOut && (!keeper || sizeOf(value) < MAX_VALUES)
    return {
      ...fields,
      links: fieldsOf(fields).filter((field) => Object(field.value) === field.value && !field.isUnnamed),
      imprint: canImprint ? imprintOf(value) : undefined,
      prototype: Reflect.getPrototypeOf(value),
      length: Array.isArray(value) ? value.length : undefined,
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
