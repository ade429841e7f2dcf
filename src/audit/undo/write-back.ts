// Puts one field back as it was recorded, in its old place among the others.
import type { AuditedPlace } from '../record/differences'

/** Tells whether it could. */
export function writeBack({ holder, recorded, field, earlier }: AuditedPlace): boolean {
  const { kind, key } = field
  if (kind === 'property' || kind === 'accessor') {
    const name = key as PropertyKey
    if (!earlier) return Reflect.deleteProperty(holder, name) && hasOldLength(holder, recorded.length)
    const wasRemoved = !Object.hasOwn(holder, name)
    if (!Reflect.defineProperty(holder, name, earlier.descriptor ?? {})) return false
    // Only some of a package's keys are recorded, and an array's are always in order.
    if (recorded.length !== undefined || !wasRemoved) return hasOldLength(holder, recorded.length)
    return (
      !recorded.keeper && following(recorded.properties, key).every((later) => moveLast(holder, later as PropertyKey))
    )
  }
  if (kind === 'content' && key === 'time') Date.prototype.setTime.call(holder, earlier?.value as number)
  else if (kind === 'entry' || kind === 'member') {
    const { prototype } = kind === 'entry' ? Map : Set
    const call = (method: string, ...args: unknown[]): unknown =>
      Reflect.apply(Reflect.get(prototype, method), holder, args)
    const put = kind === 'entry' ? 'set' : 'add'
    const wasRemoved = !call('has', key)
    call(earlier ? put : 'delete', key, earlier?.value)
    for (const later of earlier && wasRemoved ? following(recorded.entries, key) : []) {
      const value = kind === 'entry' && call('get', later)
      if (call('delete', later)) call(put, later, value)
    }
  } else return false
  return true
}

export function canWriteBack({ field: { kind, key } }: AuditedPlace): boolean {
  return kind !== 'private' && kind !== 'backing' && !(kind === 'content' && key !== 'time')
}

function hasOldLength(holder: object, length: number | undefined): boolean {
  return length === undefined || Reflect.set(holder, 'length', length)
}

function following(fields: ReadonlyMap<unknown, unknown>, key: unknown): unknown[] {
  const keys = [...fields.keys()]
  return keys.slice(keys.findIndex((other) => Object.is(other, key)) + 1)
}

function moveLast(holder: object, key: PropertyKey): boolean {
  const descriptor = Reflect.getOwnPropertyDescriptor(holder, key)
  return !descriptor || (Reflect.deleteProperty(holder, key) && Reflect.defineProperty(holder, key, descriptor))
}
