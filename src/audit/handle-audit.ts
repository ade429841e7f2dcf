// Finds the timers, servers, sockets and child processes that a scenario started and left open. Only those that keep
// the process alive count: HTTP clients unref their idle keep-alive sockets, and those are not leaks.
import { createHook } from 'node:async_hooks'
import { CallSite } from '../container/call-site'
import { startTimer } from '../container/deadline'
import type { Attempt } from '../scenario/attempt'
import { contextAttempt } from '../scenario/state'

interface Handle {
  readonly _destroyed?: boolean
  hasRef?(): boolean | undefined
}

interface Started {
  readonly kind: string
  readonly handle: Handle
  readonly site: CallSite
}

const KINDS = new Map([
  ['Timeout', 'a timer'],
  ['TCPSERVERWRAP', 'a server'],
  ['PIPESERVERWRAP', 'a server'],
  ['TCPWRAP', 'a socket'],
  ['PIPEWRAP', 'a pipe'],
  ['UDPWRAP', 'a socket'],
  ['PROCESSWRAP', 'a child process'],
])

// A socket that was told to close, or a child that was killed, needs a moment to go.
const GRACE_STEPS = [1, 4, 15, 30, 50, 100]
const STACK_DEPTH = 30

export class HandleAudit {
  readonly #started: Started[] = []
  readonly #hook

  constructor(attempt: Attempt) {
    const init = (_id: number, type: string, _trigger: number, handle: Handle): void => {
      const kind = KINDS.get(type)
      if (kind && contextAttempt() === attempt)
        this.#started.push({ kind, handle, site: new CallSite(init, STACK_DEPTH) })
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
    // Timers are judged now, or one that is about to fire would slip through.
    const timers = open.filter(({ kind, site }) => kind === 'a timer' && site.isKnown)
    let others = open.filter(({ kind }) => kind !== 'a timer')
    for (const delay of GRACE_STEPS) {
      if (others.length > 0) await new Promise((resolve) => startTimer(resolve, delay))
      others = others.filter(isOpen)
    }
    return [...new Set([...timers, ...others].map(({ kind, site }) => `${kind} was left open, started at ${site}`))]
  }
}

function isOpen({ handle }: Started): boolean {
  return !handle._destroyed && handle.hasRef?.() === true
}
