// Finds the timers, servers, sockets and child processes that a scenario started and left open. Only those that keep
// the process alive count: HTTP clients unref their idle keep-alive sockets, and those are not leaks.
import { createHook, executionAsyncResource, type AsyncHook } from 'node:async_hooks'
import { CallSite } from '../../platform/source/call-site'
import { startTimer, stopTimer } from '../../platform/process/timers'
import type { Attempt } from '../../scenario/attempt'
import { contextAttempt } from '../../scenario/current-attempt'
import type { AuditFinding } from '../report/finding'
import { KeptHandles } from './kept-handles'

interface Handle {
  readonly _destroyed?: boolean
  hasRef?(): boolean | undefined
  getsockname?(address: { port?: number }): unknown
}

/** What a scenario has opened, and is still open after it. */
export interface OpenHandles {
  mayNeed(dropped: NonNullable<AuditFinding['dropped']>): boolean
}

interface Started {
  readonly kind: string
  readonly handle: Handle
  readonly site: CallSite
  /** Where the callback that opened it was scheduled. */
  readonly hop: CallSite | undefined
}

const [TIMER, PIPE, CHILD] = ['a timer', 'a pipe', 'a child process']
/** Never a finding, but `restore` must not take away the only way to close one. */
const UNREPORTED = 'a thread or a watcher'
const KINDS = new Map([
  ['WORKER', UNREPORTED],
  ['FSEVENTWRAP', UNREPORTED],
  ['Timeout', TIMER],
  ['TCPSERVERWRAP', 'a server'],
  ['PIPESERVERWRAP', 'a server'],
  ['TCPWRAP', 'a socket'],
  ['UDPWRAP', 'a socket'],
  ['PIPEWRAP', PIPE],
  ['PROCESSWRAP', CHILD],
])
// `listen(port, host)` opens its handle only after looking up the host, when the user's line has left the stack.
const HOPS = new Set(['TickObject', 'GETADDRINFOREQWRAP'])

// A socket that was told to close, or a child that was killed, needs a moment to go.
const GRACE_STEPS = [1, 4, 15, 30, 50, 100]
const STACK_DEPTH = 30

export class HandleCheck implements OpenHandles {
  /** Those that nothing longer-lived is known to keep. Any variable may be what leads to them, through a closure. */
  #loose: Started[] = []
  readonly #started: Started[] = []
  readonly #hook: AsyncHook

  constructor(
    attempt: Attempt,
    isModuleLoading: () => boolean,
    private readonly isBoundary: (object: object) => boolean,
  ) {
    const hops = new WeakMap<object, CallSite>()
    const init = (_id: number, type: string, _trigger: number, handle: Handle): void => {
      const kind = KINDS.get(type)
      if (!(kind || HOPS.has(type)) || contextAttempt() !== attempt) return
      const site = new CallSite(init, STACK_DEPTH)
      if (isModuleLoading()) return
      if (kind) this.#started.push({ kind, handle, site, hop: hops.get(executionAsyncResource()) })
      else hops.set(handle, site)
    }
    this.#hook = createHook({ init }).enable()
  }

  stop(): void {
    this.#hook.disable()
  }

  mayNeed({ value, isHeldByPort }: NonNullable<AuditFinding['dropped']>): boolean {
    const open = this.#started.filter((started) => started.kind !== TIMER && isOpen(started))
    if (open.length === 0) return false
    if (isHeldByPort) return open.some(({ handle }) => String(value).match(/\d+/g)?.includes(portOf(handle)))
    const reached = new KeptHandles([value], this.isBoundary)
    return this.#loose.some(isOpen) || open.some(({ handle }) => reached.keeps(handle))
  }

  /** `kept` is asked only if something is open, because it is costly. */
  async findings(kept: () => KeptHandles): Promise<AuditFinding[]> {
    // A timer that no line of the user's has led to is Node's or a package's own.
    let open = this.#started.filter(
      (started) => isOpen(started) && !started.site.isInModuleBody && (started.kind !== TIMER || started.site.isUsers),
    )
    if (open.length === 0) return []
    const keeper = kept()
    open = open.filter(({ handle }) => !keeper.keeps(handle))
    // Timers are judged now, or one that is about to fire would slip through.
    const timers = open.filter(({ kind }) => kind === TIMER)
    this.#loose = open.filter(({ kind }) => kind !== TIMER)
    let others = this.#loose.filter(({ kind }) => kind !== UNREPORTED)
    for (const delay of GRACE_STEPS) {
      if (others.length > 0) await new Promise((resolve) => startTimer(resolve, delay))
      others = others.filter(isOpen)
    }
    // A child's standard streams are part of the same leak.
    const children = new Set(others.filter(({ kind }) => kind === CHILD).map(startOf))
    return [...timers, ...others.filter((started) => started.kind !== PIPE || !children.has(startOf(started)))].map(
      findingOf,
    )
  }
}

function findingOf(started: Started): AuditFinding {
  const { kind, handle } = started
  const path = startOf(started)
  const undo = kind === TIMER ? (): boolean => (stopTimer(handle as NodeJS.Timeout), true) : undefined
  return { kind: 'handle', path, text: `${kind} was left open, started at ${path}`, isNewKind: false, undo }
}

function startOf({ site, hop }: Started): string {
  return String(site.isKnown ? site : (hop ?? site))
}

function isOpen({ handle }: Started): boolean {
  return !handle._destroyed && handle.hasRef?.() === true
}

function portOf(handle: Handle): string {
  const address: { port?: number } = {}
  handle.getsockname?.(address)
  return String(address.port)
}
