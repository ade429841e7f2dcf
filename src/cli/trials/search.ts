// Reduces the scenarios before a failure to those that cause it. Knows nothing of Cucumber.

/** Runs these scenarios and then the victim, and tells whether the victim failed. */
export type Trial<T> = (before: readonly T[]) => Promise<boolean>

export type Verdict<T> =
  { readonly kind: 'fails alone' | 'flaky' } | { readonly kind: 'polluted'; readonly polluters: readonly T[] }

// A failure that comes half the time by chance gets through the final trials once in 64.
export const CONFIRMATIONS = 3

/** `narrowed` hears of each smaller set that still makes the victim fail. */
export async function findPolluters<T>(
  earlier: readonly T[],
  fails: Trial<T>,
  narrowed: (suspects: readonly T[]) => void,
): Promise<Verdict<T>> {
  if (await fails([])) return { kind: 'fails alone' }
  if (earlier.length === 0 || !(await fails(earlier))) return { kind: 'flaky' }
  narrowed(earlier)
  const polluters = await reduce(earlier, fails, narrowed)
  for (let round = 0; polluters && round < CONFIRMATIONS; round++) {
    if (!(await fails(polluters)) || (await fails([]))) return { kind: 'flaky' }
  }
  return polluters ? { kind: 'polluted', polluters } : { kind: 'flaky' }
}

// With more than this many needed together, chance is a likelier cause than pollution.
const MAX_POLLUTERS = 8

/**
 * The shortest prefix that still fails ends in a scenario that is needed. That one is kept, and the search repeats on
 * what came before it, until those kept are enough. Each polluter costs log2(n) + 1 trials.
 */
async function reduce<T>(
  earlier: readonly T[],
  fails: Trial<T>,
  narrowed: (suspects: readonly T[]) => void,
): Promise<T[] | undefined> {
  let needed: T[] = []
  let length = earlier.length
  do {
    if (needed.length === MAX_POLLUTERS) return undefined
    let passing = 0
    while (length - passing > 1) {
      const middle = (passing + length) >> 1
      const suspects = [...earlier.slice(0, middle), ...needed]
      if (!(await fails(suspects))) passing = middle
      else {
        length = middle
        narrowed(suspects)
      }
    }
    needed = [earlier[--length] as T, ...needed]
  } while (length > 0 && !(await fails(needed)))
  narrowed(needed)

  // A scenario that cleans up after another can make one look needed that is not.
  for (const candidate of needed.slice(1)) {
    const others = needed.filter((scenario) => scenario !== candidate)
    if (!(await fails(others))) continue
    needed = others
    narrowed(needed)
  }
  return needed
}

/**
 * The few of `suspects` that `shows` needs, confirmed with and without them. One alone is the usual cause, so it tries
 * each of `likely`, then halves the suspects, which runs each of them once at most. Only then does it look for several.
 */
export async function findCause<T>(
  suspects: readonly T[],
  likely: readonly T[],
  shows: Trial<T>,
): Promise<T[] | undefined> {
  const isConfirmed = async (cause: readonly T[]): Promise<boolean> => {
    for (let round = 0; round < CONFIRMATIONS; round++) if (!(await shows(cause)) || (await shows([]))) return false
    return true
  }
  for (const suspect of likely) if (await isConfirmed([suspect])) return [suspect]
  if (suspects.length === 0) return undefined
  let rest = suspects
  // The later half, because what came last cannot have been cleaned up since.
  while (rest.length > 1) {
    const later = rest.slice(rest.length >> 1)
    rest = (await shows(later)) ? later : rest.slice(0, rest.length >> 1)
  }
  if (await isConfirmed(rest)) return [...rest]
  if (suspects.length === 1 || !(await shows(suspects)) || !(await shows(suspects))) return undefined
  const several = await reduce(suspects, shows, () => {})
  return several && (await isConfirmed(several)) ? several : undefined
}
