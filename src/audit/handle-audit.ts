// Finds the timers, servers, sockets and child processes that a scenario started and left open. Only those that keep
// the process alive count: HTTP clients unref their idle keep-alive sockets, and those are not leaks.
import { createHook, executionAsyncResource, type AsyncHook } from 'node:async_hooks'
import { CallSite } from '../platform/call-site'
import { startTimer } from '../platform/timers'
import type { Attempt } from '../scenario/attempt'
import { contextAttempt } from '../scenario/current-attempt'

interface Handle {
  readonly _destroyed?: boolean
  hasRef?(): boolean | undefined
}

interface Started {
  readonly kind: string
  readonly handle: Handle
  readonly site: CallSite
  /** Where the callback that opened it was scheduled. */
  readonly hop: CallSite | undefined
}

const [TIMER, PIPE, CHILD] = ['a timer', 'a pipe', 'a child process']
const KINDS = new Map([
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

export class HandleAudit {
  readonly #started: Started[] = []
  readonly #hook: AsyncHook

  constructor(attempt: Attempt) {
    const hops = new WeakMap<object, CallSite>()
    const init = (_id: number, type: string, _trigger: number, handle: Handle): void => {
      const kind = KINDS.get(type)
      if (!(kind || HOPS.has(type)) || contextAttempt() !== attempt) return
      const site = new CallSite(init, STACK_DEPTH)
      if (kind) this.#started.push({ kind, handle, site, hop: hops.get(executionAsyncResource()) })
      else hops.set(handle, site)
    }
    this.#hook = createHook({ init }).enable()
  }

  /** `exempt` is asked only if something is open, because it is costly. */
  async findings(exempt: () => ReadonlySet<unknown>): Promise<string[]> {
    this.#hook.disable()
    let open = this.#started.filter(isOpen)
    if (open.length === 0) return []
    const allowed = exempt()
    open = open.filter(({ handle }) => !allowed.has(handle))
    // Timers are judged now, or one that is about to fire would slip through. Node's own have no line to show.
    const timers = open.filter(({ kind, site }) => kind === TIMER && site.isKnown)
    let others = open.filter(({ kind }) => kind !== TIMER)
    for (const delay of GRACE_STEPS) {
      if (others.length > 0) await new Promise((resolve) => startTimer(resolve, delay))
      others = others.filter(isOpen)
    }
    const findings = new Set([...timers, ...others].map((started) => finding(started.kind, started)))
    // A child's standard streams are part of the same leak.
    for (const started of others) if (started.kind === CHILD) findings.delete(finding(PIPE, started))
    return [...findings]
  }
}

function finding(kind: string, { site, hop }: Started): string {
  return `${kind} was left open, started at ${site.isKnown ? site : (hop ?? site)}`
}

function isOpen({ handle }: Started): boolean {
  return !handle._destroyed && handle.hasRef?.() === true
}
