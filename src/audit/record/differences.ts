// Compares two snapshots. An object that was replaced by an equal one is no difference.
import { pathOf, sizeOf, type Field, type Fields } from './fields'
import { isSamePackage, type Origins } from '../code/origins'
import type { Recorded, Root, Snapshot } from './snapshot'

export interface Difference {
  readonly root: Root
  readonly path: string
  readonly change: 'was changed' | 'was added' | 'was removed'
  readonly isNewKind: boolean
  /** What would have to be written back. */
  readonly place: AuditedPlace
}

export interface AuditedPlace {
  readonly holder: object
  /** The holder as it was. */
  readonly recorded: Recorded
  readonly field: Field
  readonly earlier: Field | undefined
  readonly path: () => string
}

interface Pair {
  readonly root: Root
  readonly old: unknown
  readonly now: unknown
  readonly path: () => string
  readonly isNewKind: boolean
  readonly place: AuditedPlace | undefined
  /** Whether `place` now holds another object, so that putting the old one back undoes all below it. */
  readonly isSwapped: boolean
}

export function differences(before: Snapshot, after: Snapshot, origins: Origins): Difference[] {
  const found: Difference[] = []
  const compared = new Map<unknown, unknown[]>()
  const ways = after.waysToChanges(before)
  const mayDiffer = (object: unknown): boolean => ways.has(object) && before.objects.has(object)
  const queue: Pair[] = after.roots
    .filter(({ value }) => mayDiffer(value))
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
      if (isSame && !mayDiffer(field.value)) return
      if (!isSame && (isBookkeeping(later, earlier, current, origins) || (pair.isSwapped && field.kind === 'accessor')))
        return
      const isHidden = (earlier ?? field).kind === 'accessor' || field.kind === 'private' || field.kind === 'backing'
      const isNewKind = pair.isNewKind || then.isNewKind || later.isNewKind || isHidden
      const path = (): string => pathOf(pair.path(), field)
      const place = pair.isSwapped
        ? (pair.place as AuditedPlace)
        : { holder: pair.now as object, recorded: then, field, earlier, path }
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
      // It may be past a limit only because it is reached another way now, or comes after more.
      const hasChanged =
        !Object.is(old, now) || (then && !then.keeper && after.unread.has(now) && sizeOf(now as object) !== then.size)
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

/** The holder, where the key is one that the user's code does not spell out, and so may differ from run to run. */
export function optOutFor({ path, place, root }: Difference, named: ReadonlySet<string>): string | undefined {
  const { kind, key } = place.field
  const isComputed =
    kind === 'property' &&
    place.recorded.length === undefined &&
    !named.has(key as string) &&
    !(root.isScope && place.holder === root.value)
  const isNewOrGone = !place.earlier || !Object.hasOwn(place.holder, key as string)
  return isComputed && isNewOrGone && path === place.path() && !place.recorded.keeper
    ? place.recorded.path()
    : undefined
}
