// The audit of one worker: takes stock as each scenario opens, compares once its beans are disposed, and may undo.
import { Socket } from 'node:net'
import type { Plan } from '../container/plan/plan'
import { describeCapture, type Capture } from '../container/resolve/proxy/warnings'
import { refresh } from '../container/resolve/refresh'
import type { Runtime } from '../container/resolve/runtime'
import { warnOnce } from '../platform/process/warn'
import type { Attempt } from '../scenario/attempt'
import { BeanCheck } from './checks/beans'
import { BuiltInCheck } from './checks/built-ins'
import type { AuditError } from './errors'
import { BackgroundWork } from './checks/background-work'
import { OptOuts } from './report/opt-outs'
import { leftAlone } from './undo/left-alone'
import type { Check, AuditFinding } from './report/finding'
import { HandleCheck } from './checks/handles'
import { KeptHandles } from './checks/kept-handles'
import { ModuleCheck } from './checks/modules'
import type { Origin } from './code/origins'
import { ProbeCheck } from './checks/probes'
import { ProcessCheck } from './checks/process'
import { auditError, Summary, type Reported } from './report/summary'
import { LoadedCode } from './code/loaded-code'
import { MAX_DEPTH, MAX_VALUES, type Snapshot } from './record/snapshot'

export interface AuditSettings {
  readonly mode: 'off' | 'warn' | 'fail' | 'strict'
  readonly restores: boolean
  readonly ignored: readonly string[]
  /** The functions of the steps and hooks. */
  glue(): readonly object[]
}

/** What a scenario has to fail with, and what only goes into its report. */
export interface AuditVerdict {
  readonly failure: AuditError | undefined
  readonly warning: AuditError | undefined
}

export class Audit {
  readonly summary = new Summary()
  readonly #code = new LoadedCode()
  readonly #builtIns = new BuiltInCheck(this.#code)
  readonly #beans: BeanCheck
  readonly #modules: ModuleCheck
  readonly #probes: ProbeCheck
  /** In the order of undoing: `process.env` has to be the real one again before its variables are put back. */
  readonly #checks: readonly Check[]
  readonly #background = new BackgroundWork(() => this.#allowChanges())
  readonly #optOuts: OptOuts
  readonly #notices = new Set<string>()
  #handles: HandleCheck | undefined
  /** Whether anything has happened since the last comparison that it did not see. */
  #isStale = true
  #knownCaptures = 0

  constructor(
    private readonly runtime: Runtime,
    readonly settings: AuditSettings,
  ) {
    this.#optOuts = new OptOuts(settings.ignored)
    const stoppedShort = (snapshot: Snapshot): void => this.#stoppedShort(snapshot)
    this.#beans = new BeanCheck(this.#code, (object) => this.#builtIns.watches(object), stoppedShort)
    this.#modules = new ModuleCheck(
      this.#code,
      () => this.#glue(),
      () => this.#exemptions(),
      stoppedShort,
    )
    this.#probes = new ProbeCheck(runtime.root)
    this.#checks = [this.#builtIns, new ProcessCheck(this.#code.origins), this.#beans, this.#modules]
    runtime.observe = (slot): void => this.#handles && this.#beans.beanReady(slot)
    runtime.aroundLongerLived = (work) => this.#background.during(work)
  }

  beforeWorld(): void {
    // That of a scenario whose After hooks Cucumber skipped is still to be compared.
    if (this.#handles) return
    this.#isStale = this.#code.catchUp() || this.#isStale
    for (const check of this.#checks) check.beforeWorld?.(this.#isStale)
  }

  /** Call before the attempt opens. */
  readProbes(mayRead: (probe: Plan) => boolean): Promise<void> | undefined {
    if (this.#probes.probes.length === 0) return undefined
    this.#isStale = true
    return this.#probes.begin(mayRead)
  }

  begin(attempt: Attempt): void {
    this.#background.endAll()
    const isStale = this.#code.catchUp() || this.#isStale
    this.#code.markLoadedModules()
    this.#beans.scenario = attempt.store
    for (const check of this.#checks) check.begin(isStale)
    this.#isStale = false
    this.#handles = new HandleCheck(
      attempt,
      () => this.#background.loadingDepth > 0,
      (object) => this.#builtIns.watches(object),
    )
  }

  async finish(attempt: Attempt): Promise<AuditVerdict> {
    const { mode, restores } = this.settings
    const handles = this.#handles as HandleCheck
    const reported: (Reported & { fails: boolean; isUndone: boolean })[] = []
    const report = async (all: readonly AuditFinding[]): Promise<void> => {
      const findings = all.filter(({ path }) => !this.#optOuts.cover(path))
      const whyNot = restores ? leftAlone(findings, handles) : undefined
      const reasons = findings.map((finding) => whyNot?.(finding))
      const places = new Map<object, Set<unknown>>()
      for (const [index, finding] of findings.entries()) {
        const reason = reasons[index]
        const isUndone = restores && !reason && (await this.#undo(finding))
        if (isRepeated(finding, places)) continue
        const { path, text } = finding.whole ?? finding
        const outcome = isUndone ? 'undone' : `not undone${reason ? `, because ${reason}` : ''}`
        const fails = mode === 'strict' || (mode === 'fail' && !finding.isNewKind)
        reported.push({ ...finding, path, text: restores ? `${text}: ${outcome}` : text, fails, isUndone })
      }
    }
    await report(await this.#compare())
    await report(await this.#probes.findings())
    this.summary.addScenario(attempt.label, reported)
    const failing = reported.filter(({ fails }) => fails)
    const warned = reported.filter(({ fails, isUndone }) => !fails && !(isUndone && mode === 'off'))
    const [failure, warning] = [failing, warned].map((some) =>
      some.length > 0 ? auditError(attempt.label, some) : undefined,
    )
    return { failure, warning }
  }

  close(): void {
    this.#background.close()
    const entries = this.#beans.scenario ? this.settings.ignored : []
    const { matched } = this.#optOuts
    this.summary.add(
      entries.map((text) => ({ kind: 'entry', text, count: Number(matched.has(text)), firstScenarios: [] })),
    )
  }

  async #compare(): Promise<AuditFinding[]> {
    const handles = this.#handles as HandleCheck
    handles.stop()
    this.#background.endAll()
    this.#handles = undefined
    let findings = this.#checks.flatMap((check) => check.findings())
    if (findings.length > 0) {
      const byModules = this.#code.namesWrittenByNewModules()
      findings = findings.filter(
        ({ kind, path }) => kind === 'bean' || !byModules.has(path.split('.').at(-1) as string),
      )
    }
    const captures = this.runtime.captures.slice(this.#knownCaptures).map((capture): AuditFinding => {
      return {
        kind: 'capture',
        path: capture.holder.label,
        text: describeCapture(capture),
        isNewKind: true,
        undo: () => this.#rebuild(capture),
      }
    })
    this.#knownCaptures = this.runtime.captures.length
    return [...findings, ...captures, ...(await handles.findings(() => this.#keptHandles()))]
  }

  /** Built anew, it takes from the next scenario's bean, and that is noticed again. */
  async #rebuild(capture: Capture): Promise<boolean> {
    const { root, captures } = this.runtime
    captures.splice(captures.indexOf(capture), 1)
    this.#knownCaptures--
    await this.runtime.outside(() => refresh(root, capture.holder)).catch(this.runtime.reportLate)
    return Boolean(capture.holder.scope)
  }

  async #undo({ undo }: AuditFinding): Promise<boolean> {
    this.#isStale ||= undo !== undefined
    try {
      return (await undo?.()) ?? false
    } catch {
      return false
    }
  }

  #allowChanges(): (() => void) | undefined {
    if (!this.#handles) {
      this.#isStale = true
      return undefined
    }
    const absorbers = this.#checks.map((check) => check.allowChanges())
    return () => {
      this.#code.catchUp()
      for (const absorb of absorbers) absorb()
    }
  }

  #glue(): object[] {
    const recipes = this.runtime.graph.allPlans().map(({ definition }) => definition.recipe)
    return [
      ...this.settings.glue(),
      ...recipes.flatMap((it) => (it.kind === 'value' ? [] : [it.kind === 'class' ? it.type : it.declared])),
    ]
  }

  /** A bean that is meant to change may be held by a module too. */
  #exemptions(): (object: object) => boolean | readonly string[] {
    const mutable = new Map(
      this.#beans.longerLivedSlots().map(({ plan, instance }) => [instance, plan.definition.mutable]),
    )
    return (object) => mutable.get(object) ?? this.#builtIns.watches(object)
  }

  #keptHandles(): KeptHandles {
    const optedOut = this.#beans.longerLivedSlots().flatMap(
      ({
        plan: {
          definition: { mutable },
        },
        instance,
      }) => {
        if (typeof mutable !== 'object') return mutable ? [instance] : []
        return mutable.map((field): unknown => Object.getOwnPropertyDescriptor(instance, field)?.value)
      },
    )
    const heldBy = ({ objects }: Snapshot, isWanted: (keeper: Origin, object: unknown) => boolean): unknown[] =>
      [...objects].flatMap(([object, { keeper }]) => (keeper && isWanted(keeper, object) ? [object] : []))
    const ofBeans = this.#beans.snapshots.flatMap((it) =>
      heldBy(it, ({ kind }, object) => kind === 'package' || object instanceof Socket),
    )
    const ofModules = heldBy(this.#modules.baseline as Snapshot, ({ kind }) => kind === 'package')
    return new KeptHandles([...optedOut, ...ofBeans, ...ofModules], (object) => this.#builtIns.watches(object))
  }

  #stoppedShort({ unread }: Snapshot): void {
    const [path] = unread.values()
    const [root] = path?.split(/[.[]/, 1) ?? []
    if (root === undefined || this.#notices.has(root)) return
    this.#notices.add(root)
    warnOnce(
      `The audit stopped short at ${path}: it follows ${MAX_DEPTH} levels and ${MAX_VALUES} values of a bean or a variable.`,
    )
  }
}

/** A bean and a module may both lead to one object. */
function isRepeated({ kind, place }: AuditFinding, seen: Map<object, Set<unknown>>): boolean {
  if (!place) return false
  const keys = seen.get(place.holder) ?? new Set()
  if (kind !== 'bean') return keys.has(place.field.key)
  seen.set(place.holder, keys.add(place.field.key))
  return false
}
