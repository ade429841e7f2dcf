// Finds what a scenario did to module variables, exports, static fields and prototypes.
import { differences, optOutFor, type Difference } from '../record/differences'
import { canWriteBack, writeBack } from '../undo/write-back'
import type { Check, AuditFinding } from '../report/finding'
import { lineOfVariable, ModuleRoots } from '../record/module-roots'
import { originOfFile } from '../code/origins'
import type { LoadedCode } from '../code/loaded-code'
import { MAX_VALUES, Snapshot, type Root } from '../record/snapshot'

const BUDGET = 10 * MAX_VALUES

export class ModuleCheck implements Check {
  /** After a comparison, the state that it found. */
  baseline: Snapshot | undefined
  readonly #roots: ModuleRoots
  #beforeWorld: Snapshot | undefined
  /** Which fields of a package's object count depends on the names in the user's code. */
  #knownNames = 0

  constructor(
    private readonly code: LoadedCode,
    /** The steps, hooks, bean classes and factories. */
    private readonly glue: () => readonly object[],
    private readonly exemptions: () => (object: object) => boolean | readonly unknown[],
    private readonly stoppedShort: (snapshot: Snapshot) => void,
  ) {
    this.#roots = new ModuleRoots(code)
  }

  /** Otherwise the baseline is from before the World anyway. */
  beforeWorld(isStale: boolean): void {
    if (isStale) this.begin(true)
    this.#beforeWorld = isStale ? this.baseline : undefined
  }

  begin(isStale: boolean): void {
    if (!this.baseline) {
      for (const fn of this.glue()) this.#roots.meet(fn)
      if (!this.code.inspector) for (const module of Object.values(require.cache)) this.#addIfUsers(module)
    }
    if (isStale || !this.baseline) this.#renewBaseline()
    this.#roots.stopSearchingClosures()
  }

  allowChanges(): () => void {
    const from = this.#snapshot()
    return () => {
      const to = this.#snapshot()
      if (to !== from) for (const own of new Set([this.baseline, this.#beforeWorld])) own?.absorb(from, to)
    }
  }

  findings(): AuditFinding[] {
    const before = this.baseline as Snapshot
    const after = this.#renewBaseline()
    const since = (earlier: Snapshot): Difference[] =>
      earlier === after ? [] : differences(earlier, after, this.code.origins)
    const sinceWorld = this.#beforeWorld && new Set(since(this.#beforeWorld).map(({ path }) => path))
    return since(before)
      .filter(({ path }) => sinceWorld?.has(path) ?? true)
      .map((difference) => this.#findingOf(difference))
  }

  #findingOf(difference: Difference): AuditFinding {
    const { root, path, change, place } = difference
    const { holder, recorded, field, earlier } = place
    const isVariable = root.isScope && holder === root.value
    const isPatch = !isVariable && (recorded.isSetting || typeof earlier?.value === 'function')
    const [variable = ''] = path.split(/[.[]/, 1)
    const note = ` (${root.note}${root.isScope && root.file ? lineOfVariable(root.file, variable) : ''})`
    const current = this.baseline?.objects.get(holder)
    return {
      kind: isPatch ? 'patch' : 'variable',
      path,
      text: `${path} ${change}${note}`,
      isNewKind: true,
      place,
      optOut: optOutFor(difference, this.code.names.members),
      whole: path === place.path() ? undefined : { path: place.path(), text: `${place.path()} was changed${note}` },
      file: isPatch ? undefined : root.file,
      dropped: isPatch
        ? undefined
        : { value: (current?.properties.get(field.key) ?? current?.entries.get(field.key))?.value },
      undo: isVariable || !canWriteBack(place) ? undefined : (): boolean => writeBack(place),
    }
  }

  /** Without the inspector, there is no telling which files the steps are in. */
  #addIfUsers(module: NodeJS.Module | undefined): void {
    // An ES module that was required has no file name there.
    if (module?.filename && originOfFile(module.filename).kind === 'user') this.#roots.addModule(module)
  }

  #renewBaseline(): Snapshot {
    this.baseline = this.#snapshot()
    this.#knownNames = this.code.names.size
    return this.baseline
  }

  /** The baseline itself if nothing has changed. Each function that is met may lead to another file, and so to more roots. */
  #snapshot(): Snapshot {
    this.#roots.refresh()
    const known = this.code.names.size === this.#knownNames ? this.baseline : undefined
    const changed = known?.changed()
    const roots = [...this.#roots.all, ...this.#usersGlobals()]
    const hasSameRoots =
      known?.roots.length === roots.length && roots.every(({ value }, at) => known.roots[at]?.value === value)
    if (hasSameRoots && changed?.size === 0) return known
    const options = {
      budget: BUDGET,
      exemptionOf: this.exemptions(),
      meetFunction: (fn: object) => this.#roots.meet(fn),
      unchanged: (object: object) => (changed?.has(object) ? undefined : known?.objects.get(object)),
    }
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
