// Reduces the scenarios before a failure to those that cause it. Knows nothing of Cucumber.

/** Runs these scenarios and then the victim, and tells whether the effect showed. */
export type Shows<T> = (before: readonly T[]) => Promise<boolean>

/** A failure that comes half the time by chance gets through these rounds once in 64. */
export const CONFIRMATIONS = 3
const IN_A_ROW = 4
/** With more than this many needed together, chance is a likelier cause than pollution. */
export const MAX_POLLUTERS = 8

/** Every finding passes this: its effect shows in each trial, and in no control. */
export async function isConfirmed(trial: () => Promise<boolean>, control: () => Promise<boolean>): Promise<boolean> {
  for (let round = 0; round < CONFIRMATIONS; round++) if (!(await trial()) || (await control())) return false
  return true
}

/**
 * A flaky scenario gets through `isConfirmed` now and then, so a cause must then make it fail four more times in a row.
 * `failures` makes so many tries in one process. That is cheap, but tries can affect each other, so one process for each decides.
 */
export async function failsEveryTime(
  failures: (tries: number) => Promise<number>,
  canRepeat: boolean,
): Promise<boolean> {
  if (canRepeat && (await failures(IN_A_ROW)) === IN_A_ROW) return true
  for (let round = 0; round < IN_A_ROW; round++) if ((await failures(1)) === 0) return false
  return true
}

/** The few of `suspects` that `shows` needs, confirmed. `narrowed` hears of each smaller set that still shows it. */
export async function findCause<T>(
  suspects: readonly T[],
  shows: Shows<T>,
  narrowed: (suspects: readonly T[]) => void = () => {},
): Promise<T[] | undefined> {
  if (suspects.length === 0 || (suspects.length > 1 && !(await shows(suspects)))) return undefined
  if (suspects.length > 1) narrowed(suspects)
  const cause = await reduce(suspects, shows, narrowed)
  const control = (): Promise<boolean> => shows([])
  return cause && (await isConfirmed(() => shows(cause), control)) ? cause : undefined
}

/**
 * The shortest prefix that still fails ends in a scenario that is needed. That one is kept, and the search repeats on
 * what came before it, until those kept are enough. Each polluter costs log2(n) + 1 trials.
 */
async function reduce<T>(
  earlier: readonly T[],
  shows: Shows<T>,
  narrowed: (suspects: readonly T[]) => void,
): Promise<T[] | undefined> {
  let needed: T[] = []
  let length = earlier.length
  const tryOut = async (suspects: readonly T[]): Promise<boolean> => {
    const hasShown = await shows(suspects)
    if (hasShown) narrowed(suspects)
    return hasShown
  }
  do {
    if (needed.length === MAX_POLLUTERS) return undefined
    for (let passing = 0; length - passing > 1;) {
      const middle = (passing + length) >> 1
      if (await tryOut([...earlier.slice(0, middle), ...needed])) length = middle
      else passing = middle
    }
    needed = [earlier[--length] as T, ...needed]
  } while (length > 0 && !(await tryOut(needed)))

  // A scenario that cleans up after another can make one look needed that is not.
  for (const candidate of needed.slice(1)) {
    const others = needed.filter((scenario) => scenario !== candidate)
    if (await tryOut(others)) needed = others
  }
  return needed
}

export function partsOf<T>(items: readonly T[], parts: number): T[][] {
  const size = Math.ceil(items.length / parts)
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size))
}
