// What a module does while it loads, and a longer-lived bean while it starts or is disposed, is not the scenario's doing.
import Module from 'node:module'
import { types } from 'node:util'

interface ModuleLoader {
  load(this: object, file: string): unknown
}

export class BackgroundWork {
  loadingDepth = 0
  readonly #open = new Set<object>()
  #absorb: (() => void) | undefined
  readonly #unhook: () => void

  /** `allowChanges` is called when the first such work begins, and what it returns when the last has ended. */
  constructor(private readonly allowChanges: () => (() => void) | undefined) {
    const prototype = Module.prototype as unknown as ModuleLoader
    const { load } = prototype
    const loading = (module: object, file: string): unknown => {
      this.loadingDepth++
      try {
        return this.during(() => load.call(module, file))
      } finally {
        this.loadingDepth--
      }
    }
    // Node calls it only for a file that is not in its cache.
    function watchedLoad(this: object, file: string): unknown {
      return loading(this, file)
    }
    prototype.load = watchedLoad
    this.#unhook = (): void => {
      if (prototype.load === watchedLoad) prototype.load = load
    }
  }

  during<T>(work: () => T): T {
    const ticket = {}
    const end = (): void => {
      if (this.#open.delete(ticket) && this.#open.size === 0) this.endAll()
    }
    if (this.#open.add(ticket).size === 1) this.#absorb = this.allowChanges()
    let result: T | undefined
    try {
      result = work()
      return result
    } finally {
      if (types.isPromise(result)) result.then(end, end)
      else end()
    }
  }

  /** A start that never ends must not excuse every later scenario. */
  endAll(): void {
    const absorb = this.#absorb
    this.#absorb = undefined
    this.#open.clear()
    absorb?.()
  }

  close(): void {
    this.#unhook()
  }
}
