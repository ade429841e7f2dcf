// Compares two snapshots. An object that was replaced by an equal one is no difference.
import { pathOf, type Field, type Fields } from './fields'
import { isSamePackage, type Origins } from '../code/origins'
import type { Recorded, Root, Snapshot } from './snapshot'

export interface Difference {
  readonly root: Root
  readonly path: string
  readonly change: 'was changed' | 'was added' | 'was removed'
  readonly isNewKind: boolean
  /** What would have to be written back. */
  readonly place: Place
}

export interface Place {
  readonly holder: object
  /** The holder as it was. */
  readonly recorded: Recorded
  readonly field: Field
  readonly earlier: Field | undefined
}

interface Pair {
  readonly root: Root
  readonly old: unknown
  readonly now: unknown
  readonly path: () => string
  readonly isNewKind: boolean
  readonly place: Place | undefined
  /** Whether `place` now holds another object, so that putting the old one back undoes all below it. */
  readonly isSwapped: boolean
}

export function differences(before: Snapshot, after: Snapshot, origins: Origins): Difference[] {
  const found: Difference[] = []
  const compared = new Map<unknown, unknown[]>()
  const queue: Pair[] = after.roots
    .filter(({ value }) => before.objects.has(value))
    .map((root) => ({
      root,
      old: root.value,
      now: root.value,
      path: () => root.name,
      isNewKind: false,
      place: undefined,
      isSwapped: false,
    }))

  const compareFields = (pair: Pair, then: Recorded, later: Recorded, part: keyof Fields): void => {
    const compare = (field: Field, earlier: Field | undefined, current: Field | undefined): void => {
      const isSame = earlier && current && Object.is(earlier.value, current.value)
      if (isSame && !before.objects.has(field.value)) return
      if (!isSame && (isBookkeeping(later, earlier, current, origins) || (pair.isSwapped && field.kind === 'accessor')))
        return
      const isHidden = (earlier ?? field).kind === 'accessor' || field.kind === 'private' || field.kind === 'backing'
      const isNewKind = pair.isNewKind || then.isNewKind || later.isNewKind || isHidden
      const place = pair.isSwapped
        ? (pair.place as Place)
        : { holder: pair.now as object, recorded: then, field, earlier }
      const path = (): string => pathOf(pair.path(), field)
      const { root } = pair
      if (earlier && current)
        queue.push({
          root,
          old: earlier.value,
          now: current.value,
          path,
          isNewKind,
          place,
          isSwapped: pair.isSwapped || !isSame,
        })
      else found.push({ root, path: path(), change: earlier ? 'was removed' : 'was added', isNewKind, place })
    }
    for (const [key, field] of later[part]) compare(field, then[part].get(key), field)
    for (const [key, field] of then[part]) if (!later[part].has(key)) compare(field, field, undefined)
  }

  for (const pair of queue) {
    const { root, old, now, path, isNewKind, place } = pair
    const [then, later] = [before.objects.get(old), after.objects.get(now)]
    // Functions, and objects of which only a part is seen, cannot be found equal.
    const isComparable =
      then &&
      later &&
      then.prototype === later.prototype &&
      (old === now || !(then.keeper || typeof old === 'function'))
    if (!isComparable) {
      // What fitted the limits before and does not now has grown.
      const hasChanged = !Object.is(old, now) || (then && after.unread.has(now))
      // Two objects of a package's class may well be equal, and `fail` mode has let that pass.
      const mayBeEqual = Boolean(then?.keeper && then.prototype === later?.prototype && typeof old !== 'function')
      if (hasChanged && place)
        found.push({ root, path: path(), change: 'was changed', isNewKind: isNewKind || mayBeEqual, place })
    } else if (!compared.get(old)?.includes(now)) {
      compared.set(old, [...(compared.get(old) ?? []), now])
      compareFields(pair, then, later, 'properties')
      compareFields(pair, then, later, 'entries')
    }
  }
  return found
}

/** A package swaps its own methods, and fills its lazy getters, as it sees fit. */
function isBookkeeping(
  { keeper }: Recorded,
  earlier: Field | undefined,
  current: Field | undefined,
  origins: Origins,
): boolean {
  if (!keeper) return false
  const value = current?.value
  const origin = typeof value === 'function' ? origins.ofFunction(value) : undefined
  const isOwnDoing = !origin || origin.kind === 'node' || isSamePackage(origin, keeper)
  if (earlier?.kind === 'accessor') return isOwnDoing
  return Boolean((current ?? earlier)?.isUnnamed) && (isOwnDoing || (keeper.kind === 'node' && origin.kind !== 'user'))
}

/** Tells whether it could. */
export function writeBack({ holder, recorded, field, earlier }: Place): boolean {
  const { kind, key } = field
  if (kind === 'property' || kind === 'accessor') {
    const name = key as PropertyKey
    const isDone = earlier
      ? Reflect.defineProperty(holder, name, earlier.descriptor ?? {})
      : Reflect.deleteProperty(holder, name)
    return isDone && (recorded.length === undefined || Reflect.set(holder, 'length', recorded.length))
  }
  if (kind === 'entry') Reflect.apply(earlier ? Map.prototype.set : Map.prototype.delete, holder, [key, earlier?.value])
  else if (kind === 'member') Reflect.apply(earlier ? Set.prototype.add : Set.prototype.delete, holder, [key])
  else if (kind === 'content' && key === 'time') Date.prototype.setTime.call(holder, earlier?.value as number)
  else return false
  return true
}
