// Compares two snapshots of one bean. An object that was replaced by an equal one is no difference.
import { pathOf, type Field, type Snapshot } from './snapshot'

export interface Difference {
  readonly path: string
  readonly change: 'was changed' | 'was added' | 'was removed'
}

export function differences(before: Snapshot, after: Snapshot): Difference[] {
  const found: Difference[] = []
  const compared = new Map<unknown, Set<unknown>>()
  const queue: [old: unknown, now: unknown, path: string][] = [[before.root, after.root, before.name]]
  const compareFields = (old: Map<unknown, Field>, now: Map<unknown, Field>, parent: string): void => {
    for (const [key, field] of now) {
      const earlier = old.get(key)
      if (!earlier) found.push({ path: pathOf(parent, field), change: 'was added' })
      else if (!Object.is(earlier.value, field.value) || before.objects.has(field.value)) {
        queue.push([earlier.value, field.value, pathOf(parent, field)])
      }
    }
    for (const [key, field] of old)
      if (!now.has(key)) found.push({ path: pathOf(parent, field), change: 'was removed' })
  }

  for (const [old, now, path] of queue) {
    const [then, later] = [before.objects.get(old), after.objects.get(now)]
    if (!then || !later || then.prototype !== later.prototype) {
      // What fitted the limits before and does not now has grown.
      if (!Object.is(old, now) || (then && after.unread.has(now))) found.push({ path, change: 'was changed' })
    } else if (!compared.get(old)?.has(now)) {
      compared.set(old, (compared.get(old) ?? new Set()).add(now))
      compareFields(then.properties, later.properties, path)
      compareFields(then.entries, later.entries, path)
    }
  }
  return found
}
