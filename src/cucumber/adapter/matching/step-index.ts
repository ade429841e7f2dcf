// Before a run, Cucumber tries every step against every definition, and builds the arguments of each match only to drop
// them. That grows with the square of a suite. Most expressions have a word that a step must contain, and looking that
// up is far quicker. What matches is still decided by Cucumber's own regular expression.
import type { Callable } from '../builder'

interface IndexedWord {
  /** The number of the latest text that had its word. */
  seenIn: number
}

/** Hooks have no expression, and are left as they are. */
export function indexSteps(callables: Iterable<Callable>): void {
  const definitions = [...callables]
  const words = definitions.map(({ pattern }) => requiredWords(pattern))
  const uses = new Map<string, number>()
  for (const word of words.flat()) uses.set(word, (uses.get(word) ?? 0) + 1)
  const rarer = (one: string, other: string): string => ((uses.get(other) ?? 0) < (uses.get(one) ?? 0) ? other : one)

  const entries = new Map<string, IndexedWord>()
  let latest: string | undefined
  let texts = 0
  const read = (text: string): void => {
    latest = text
    texts++
    for (const word of text.split(' ')) {
      const entry = entries.get(word)
      if (entry) entry.seenIn = texts
    }
  }
  definitions.forEach((definition, index) => {
    const regexp = definition.expression?.regexp
    // With these flags, an answer depends on the one before.
    if (!(regexp instanceof RegExp) || regexp.global || regexp.sticky) return
    const word = words[index]?.reduce(rarer, words[index][0] as string)
    if (word === undefined) return void (definition.matchesStepName = (text): boolean => regexp.test(text))
    const entry = entries.get(word) ?? { seenIn: -1 }
    entries.set(word, entry)
    definition.matchesStepName = (text): boolean => {
      if (text !== latest) read(text)
      return entry.seenIn === texts && regexp.test(text)
    }
  })
}

/** Those that stand between spaces in every text that a Cucumber expression matches. An escape may hide a space. */
function requiredWords(pattern: unknown): string[] {
  if (typeof pattern !== 'string' || pattern.includes('\\')) return []
  const words = pattern.replace(/\([^)]*\)|\{[^}]*\}/g, '?').split(' ')
  return words.filter((word) => /^[\p{L}\p{N}]+$/u.test(word))
}
