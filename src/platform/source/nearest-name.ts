/** The candidate that takes the fewest edits to reach, without regard to case. */
export function nearestName(name: string, candidates: readonly string[]): string | undefined {
  const distance = (candidate: string): number => editDistance(name.toLowerCase(), candidate.toLowerCase())
  return candidates.toSorted((one, other) => distance(one) - distance(other))[0]
}

function editDistance(one: string, other: string): number {
  let row = Array.from({ length: other.length + 1 }, (_, column) => column)
  for (let index = 0; index < one.length; index++) {
    const next = [index + 1]
    for (let column = 0; column < other.length; column++) {
      const replaced = (row[column] as number) + Number(one[index] !== other[column])
      next.push(Math.min(replaced, (row[column + 1] as number) + 1, (next[column] as number) + 1))
    }
    row = next
  }
  return row[other.length] as number
}
