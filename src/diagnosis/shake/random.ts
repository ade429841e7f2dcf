// Chance that a seed repeats.
import { createHash } from 'node:crypto'

export type Shuffle = <T>(items: readonly T[]) => T[]

export function shuffler(seed: string): Shuffle {
  let draws = 0
  const draw = (): number => createHash('sha256').update(`${draws++} ${seed}`).digest().readUIntBE(0, 6)
  return (items) =>
    items
      .map((item) => ({ item, rank: draw() }))
      .sort((one, other) => one.rank - other.rank)
      .map(({ item }) => item)
}
