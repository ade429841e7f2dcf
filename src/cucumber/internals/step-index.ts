// Before a run, Cucumber tries every step against the regular expression of every definition. That grows with the
// square of a suite. Most expressions have a word that a step must contain, and looking that up is far quicker.
// It only spares Cucumber tries that would fail, so what matches is still Cucumber's decision.
import type { Callable } from './builder'

interface Entry {
  /** The latest text that had its word. */
  seenIn: string | undefined
}

export function indexSteps(definitions: readonly Callable[]): void {
  const words = definitions.map(({ pattern }) => requiredWords(pattern))
  const uses = new Map<string, number>()
  for (const word of words.flat()) uses.set(word, (uses.get(word) ?? 0) + 1)
  const rarer = (one: string, other: string): string => ((uses.get(other) ?? 0) < (uses.get(one) ?? 0) ? other : one)

  const entries = new Map<string, Entry>()
  let latest: string | undefined
  const read = (text: string): void => {
    latest = text
    for (const word of text.split(' ')) {
      const entry = entries.get(word)
      if (entry) entry.seenIn = text
    }
  }
  definitions.forEach((definition, index) => {
    const { matchesStepName } = definition
    if (!matchesStepName || !words[index]?.length) return
    const word = words[index].reduce(rarer)
    const entry = entries.get(word) ?? { seenIn: undefined }
    entries.set(word, entry)
    definition.matchesStepName = (text): boolean => {
      if (text !== latest) read(text)
      return entry.seenIn === text && matchesStepName.call(definition, text)
    }
  })
}

/** Those that stand between spaces in every text that a Cucumber expression matches. An escape may hide a space. */
function requiredWords(pattern: unknown): string[] {
  if (typeof pattern !== 'string' || pattern.includes('\\')) return []
  const words = pattern.replace(/\([^)]*\)|\{[^}]*\}/g, '?').split(' ')
  return words.filter((word) => /^[\p{L}\p{N}]+$/u.test(word))
}
