// The entries of `auditIgnore`.
import { escapeRegExp } from '../../platform/escape-regexp'
import { generalized } from './finding'

export class OptOuts {
  readonly matched = new Set<string>()
  readonly #patterns: (readonly [entry: string, pattern: RegExp])[]

  constructor(entries: readonly string[]) {
    this.#patterns = entries.map((entry) => {
      const path = entry.split('*').map(escapeRegExp).join('.*')
      return [entry, new RegExp(`^(?:process\\.env\\.|globalThis\\.)?${path}(?:$|[.[])`, 's')]
    })
  }

  cover(path: string): boolean {
    const general = generalized(path)
    const matching = this.#patterns.filter(([, pattern]) => pattern.test(path) || pattern.test(general))
    for (const [entry] of matching) this.matched.add(entry)
    return matching.length > 0
  }
}
