// What the audit knows of the code in this process, which decides what it looks at.
import { readFileSync } from 'node:fs'
import { describeError } from '../../container/errors'
import { warnOnce } from '../../platform/process/warn'
import { openInspector, type Inspector } from './inspector'
import { originOfFile, Origins } from './origins'
import { WrittenNames } from './written-names'

export class LoadedCode {
  readonly origins: Origins
  readonly names = new WrittenNames()
  readonly inspector: Inspector | undefined
  readonly #scanned = new Set<string>()
  #seenScripts = 0
  #moduleMark = 0

  constructor() {
    try {
      this.inspector = openInspector()
    } catch (error) {
      warnOnce(
        `The audit skips module variables and #private fields, because Node's inspector is not available: ${describeError(error)}`,
      )
    }
    this.origins = new Origins(this.inspector)
  }

  /** Reads the user's files that have loaded since the last call, and tells whether there were any. */
  catchUp(): boolean {
    const known = this.#scanned.size
    const { inspector } = this
    const scripts = inspector?.scripts.slice(this.#seenScripts)
    this.#seenScripts += scripts?.length ?? 0
    for (const script of scripts ?? []) this.#scan(script.url, () => inspector?.sourceOf(script) ?? '')
    if (!inspector) for (const file of Object.keys(require.cache)) this.#scan(file, () => readIfThere(file))
    return this.#scanned.size > known
  }

  /** An `import()` cannot be watched from start to end, so what its modules write to is taken to be their doing. */
  namesWrittenByNewModules(): ReadonlySet<string> {
    const names = new WrittenNames()
    const { inspector } = this
    for (const script of inspector?.scripts.slice(this.#moduleMark) ?? []) {
      if (script.isModule) names.scan(inspector?.sourceOf(script) ?? '')
    }
    return names.members
  }

  markLoadedModules(): void {
    this.#moduleMark = this.inspector?.scripts.length ?? 0
  }

  #scan(location: string, read: () => string): void {
    if (this.#scanned.has(location) || location.endsWith('.json') || originOfFile(location).kind !== 'user') return
    this.#scanned.add(location)
    this.names.scan(read().replace(/^\/\/# sourceMappingURL=.*/m, ''))
  }
}

function readIfThere(file: string): string {
  try {
    return readFileSync(file, 'utf8')
  } catch {
    return ''
  }
}
