// What tells scenarios apart when their lines change: the file, the name, and the order among those of one name.

export function portable(uri: string): string {
  return uri.replaceAll('\\', '/')
}

export function keyOf({ uri, name, ordinal }: { uri: string; name: string; ordinal: number }): string {
  return `${ordinal}\n${portable(uri)}\n${name}`
}

/** Show the result every pickle of a file, in order. */
export function ordinalCounter(): (pickle: { readonly uri: string; readonly name: string }) => number {
  const counts = new Map<string, number>()
  return ({ uri, name }) => {
    const key = `${uri}\n${name}`
    const ordinal = counts.get(key) ?? 0
    counts.set(key, ordinal + 1)
    return ordinal
  }
}
