// Finds what a scenario did to module variables, exports, static fields and prototypes.
import { differences, writeBack } from '../record/differences'
import type { Check, Finding } from '../report/finding'
import { ModuleRoots } from '../record/module-roots'
import { originOfFile } from '../code/origins'
import type { LoadedCode } from '../code/loaded-code'
import { MAX_VALUES, Snapshot, type Root } from '../record/snapshot'

const BUDGET = 5 * MAX_VALUES

export class ModuleCheck implements Check {
  /** After a comparison, the state that it found. */
  baseline: Snapshot | undefined
  readonly #roots: ModuleRoots

  constructor(
    private readonly code: LoadedCode,
    /** The steps, hooks, bean classes and factories. */
    private readonly glue: () => readonly object[],
    private readonly exemptions: () => (object: object) => boolean | readonly unknown[],
    private readonly stoppedShort: (snapshot: Snapshot) => void,
  ) {
    this.#roots = new ModuleRoots(code)
  }

  begin(isStale: boolean): void {
    if (!this.baseline) {
      for (const fn of this.glue()) this.#roots.meet(fn)
      if (!this.code.inspector) for (const module of Object.values(require.cache)) this.#addIfUsers(module)
    }
    if (isStale || !this.baseline) this.baseline = this.#snapshot()
    this.#roots.stopSearchingClosures()
  }

  excuse(): () => void {
    const from = this.#snapshot()
    return () => this.baseline?.absorb(from, this.#snapshot())
  }

  findings(): Finding[] {
    const before = this.baseline as Snapshot
    this.baseline = this.#snapshot()
    return differences(before, this.baseline, this.code.origins).map(({ root, path, change, place }) => {
      const isVariable = root.isScope && place.holder === root.value
      const isPatch = !isVariable && (place.recorded.isSetting || typeof place.earlier?.value === 'function')
      const undo = isVariable ? undefined : (): boolean => writeBack(place)
      return {
        kind: isPatch ? 'patch' : 'variable',
        path,
        text: `${path} ${change} (${root.note})`,
        isNewKind: true,
        place,
        undo,
      }
    })
  }

  /** Without the inspector, there is no telling which files the steps are in. */
  #addIfUsers(module: NodeJS.Module | undefined): void {
    if (module && originOfFile(module.filename).kind === 'user') this.#roots.addModule(module)
  }

  /** Each function that is met may lead to another file, and so to more roots. */
  #snapshot(): Snapshot {
    const options = {
      budget: BUDGET,
      exemptionOf: this.exemptions(),
      meetFunction: (fn: object) => this.#roots.meet(fn),
    }
    this.#roots.refresh()
    for (;;) {
      const { all } = this.#roots
      const snapshot = new Snapshot([...all, ...this.#usersGlobals()], this.code, options)
      if (this.#roots.all.length > all.length) continue
      this.stoppedShort(snapshot)
      return snapshot
    }
  }

  #usersGlobals(): Root[] {
    const names = Object.keys(globalThis).filter((name) => this.code.names.members.has(name))
    return names
      .map((name) => ({
        value: Reflect.getOwnPropertyDescriptor(globalThis, name)?.value as unknown,
        name: `globalThis.${name}`,
        note: 'global',
      }))
      .filter(({ value }) => typeof value === 'object')
  }
}
