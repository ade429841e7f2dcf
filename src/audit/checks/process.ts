// Finds what a scenario did to the process: its environment, its working directory and its listeners.
import type { EventEmitter } from 'node:events'
import type { Check, AuditFinding } from '../report/finding'
import type { Origins } from '../code/origins'

type Listener = (...args: unknown[]) => void

interface ProcessState {
  readonly environment: Record<string, string | undefined>
  directory: string
  listeners: (readonly [event: string | symbol, listener: Listener])[]
}

const emitter: EventEmitter = process
// Suites stub them.
const { cwd, chdir } = process

export class ProcessCheck implements Check {
  #baseline = stateNow()
  #beforeWorld: ProcessState | undefined

  constructor(private readonly origins: Origins) {}

  beforeWorld(): void {
    this.#beforeWorld = stateNow()
  }

  begin(): void {
    this.#baseline = stateNow()
  }

  allowChanges(): () => void {
    const from = stateNow()
    return () => {
      const [to, baseline] = [stateNow(), this.#baseline]
      for (const name of changedVariables(from, to)) baseline.environment[name] = to.environment[name]
      if (from.directory !== to.directory) baseline.directory = to.directory
      baseline.listeners = [
        ...without(baseline.listeners, without(from.listeners, to.listeners)),
        ...without(to.listeners, from.listeners),
      ]
    }
  }

  /** Names only: the environment is where secrets live. */
  findings(): AuditFinding[] {
    const [before, after] = [this.#baseline, stateNow()]
    const first = this.#beforeWorld ?? before
    const names = changedVariables(before, after).filter((name) => first.environment[name] !== after.environment[name])
    const findings = names.map((name): AuditFinding => {
      const old = before.environment[name]
      const change = after.environment[name] === undefined ? 'removed' : old === undefined ? 'added' : 'changed'
      const undo = (): boolean =>
        old === undefined ? Reflect.deleteProperty(process.env, name) : Reflect.set(process.env, name, old)
      return {
        kind: 'process',
        path: `process.env.${name}`,
        text: `process.env.${name} was ${change}`,
        isNewKind: false,
        undo,
        dropped: { value: after.environment[name], isHeldByPort: true },
      }
    })
    if (after.directory !== before.directory && after.directory !== first.directory) {
      const text = `the working directory was changed to ${after.directory}`
      findings.push({
        kind: 'process',
        path: 'the working directory',
        text,
        isNewKind: false,
        undo: () => (chdir(before.directory), true),
      })
    }
    return [
      ...findings,
      ...this.#listenerFindings(without(after.listeners, before.listeners), 'added'),
      ...this.#listenerFindings(
        without(before.listeners, [...after.listeners, ...without(before.listeners, first.listeners)]).filter(
          ([, it]) => !('listener' in it),
        ),
        'removed',
      ),
    ]
  }

  /** A package that listens for the end of the process is keeping its own books. */
  #listenerFindings(listeners: ProcessState['listeners'], change: 'added' | 'removed'): AuditFinding[] {
    return listeners.flatMap(([event, raw]) => {
      const origin = this.origins.ofFunction((raw as { listener?: object }).listener ?? raw)
      if (origin.kind !== 'user' || (!this.origins.inspector && event === 'uncaughtException')) return []
      const path = `process.on('${String(event)}')`
      const undo = (): boolean => Boolean(emitter[change === 'added' ? 'off' : 'on'](event, raw))
      return { kind: 'listener', path, text: `${path} had a listener ${change}`, isNewKind: true, undo }
    })
  }
}

function stateNow(): ProcessState {
  const listeners = emitter
    .eventNames()
    .flatMap((event) => emitter.rawListeners(event).map((it) => [event, it as Listener] as const))
  return { environment: { ...process.env }, directory: workingDirectory(), listeners }
}

function changedVariables({ environment: before }: ProcessState, { environment: after }: ProcessState): string[] {
  return Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name])
}

/** One function may have been added several times. */
function without(all: ProcessState['listeners'], some: ProcessState['listeners']): ProcessState['listeners'] {
  const rest = [...all]
  for (const [event, listener] of some) {
    const index = rest.findIndex((other) => other[0] === event && other[1] === listener)
    if (index !== -1) rest.splice(index, 1)
  }
  return rest
}

function workingDirectory(): string {
  try {
    return cwd()
  } catch {
    return 'a folder that no longer exists'
  }
}
