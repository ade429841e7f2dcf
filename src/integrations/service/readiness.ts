// Waits until one process of a service is ready, or says why it never will be.
import { stripVTControlCharacters } from 'node:util'
import type { Child } from '../shared/processes/child'
import { now, within } from '../shared/timers'
import { hasStranger } from './listeners'
import { openHost, statusOf } from './probes'
import { serviceAt } from './settings'
import type { Service } from './types'

export interface NotReady {
  /** Follows "it". */
  readonly reason: string
  readonly fix: string
  /** Another port may do. */
  readonly lostItsPort?: boolean
}

/** Playwright's rule too: a redirect, or a demand to log in, shows that the application is up. */
const FIRST_BAD_STATUS = 404
const LONGEST_PAUSE = 50
/** Until then, the rest of a line that has no end may still be on its way. */
const QUIET = 300
/** For a pattern that spans lines. */
const LOOK_BACK = 4096
const PORT_IN_USE = /EADDRINUSE|(address|port)\b.{0,40}\bin use|only one usage of each socket address/i

export class Readiness {
  readonly #pattern: RegExp | undefined
  #match: RegExpExecArray | null = null
  #earlierLines = ''
  #unfinished = { text: '', since: 0 }
  #waitingFor: NotReady

  constructor(
    private readonly ready: string | RegExp | undefined,
    private readonly port: number,
  ) {
    if (typeof ready === 'object') this.#pattern = new RegExp(ready, `${ready.flags.replace(/[gym]/g, '')}m`)
    this.#waitingFor = this.#pattern
      ? { reason: `printed nothing that matches ${String(ready)}`, fix: 'correct `ready`' }
      : { reason: `did not open port ${port}`, fix: 'make it listen on the port in the variable PORT' }
  }

  /** Give it all lines of the output. */
  read(lines: string): void {
    if (!this.#pattern || this.#match) return
    const text = `${this.#earlierLines}${stripVTControlCharacters(lines)}\n`
    this.#match = this.#pattern.exec(text)
    this.#earlierLines = text.length > LOOK_BACK ? text.slice(text.indexOf('\n', text.length - LOOK_BACK) + 1) : text
  }

  async wait(child: Child, deadline: number, signal: AbortSignal): Promise<Service | NotReady> {
    for (let pause = 5; ; pause = Math.min(pause + 5, LONGEST_PAUSE)) {
      const outcome = await (this.#pattern ? this.#lookAtOutput(child) : this.#lookAtPort(child, deadline))
      if (child.ending) return this.#explainEnding(child)
      if (outcome) return outcome
      if (now() >= deadline || signal.aborted) {
        const { reason, fix } = this.#waitingFor
        return { reason: `was not ready in time, and ${reason}`, fix: `${fix}, or raise configure({ startTimeout }).` }
      }
      await within(pause, child.ended)
    }
  }

  async #lookAtOutput({ output }: Child): Promise<Service | undefined> {
    const text = stripVTControlCharacters(output.unfinished.join('\n'))
    if (text !== this.#unfinished.text) this.#unfinished = { text, since: now() }
    else if (text && now() - this.#unfinished.since >= QUIET) this.#match ??= this.#pattern?.exec(text) ?? null
    if (!this.#match) return undefined
    const { url, port = this.port } = this.#match.groups ?? {}
    const source = `The address that ${String(this.ready)} found`
    if (url) return serviceAt(url.replace(/\/$/, ''), source)
    const guess = serviceAt(`http://127.0.0.1:${port}`, source)
    const host = await openHost(guess.port)
    return host ? serviceAt(`http://${host}:${port}`, source) : guess
  }

  async #lookAtPort(child: Child, deadline: number): Promise<Service | NotReady | undefined> {
    const { port, ready } = this
    const host = await openHost(port)
    if (!host) return undefined
    if (await hasStranger(port, () => child.tree.members())) {
      return {
        reason: `lost port ${port} to a process that it did not start`,
        fix: 'let it take its port from PORT. If something else listens for it, as Docker does, give `ready` a RegExp for its output.',
        lostItsPort: true,
      }
    }
    const service = Object.freeze({ url: `http://${host}:${port}`, port })
    if (typeof ready !== 'string') return service
    const status = await statusOf(new URL(service.url + ready), deadline - now())
    if (status !== undefined && status < FIRST_BAD_STATUS) return service
    // The last question may have had no time left.
    if (status !== undefined || !this.#waitingFor.reason.includes(ready)) {
      const reason = status ? `answered ${ready} with ${status}` : `did not answer ${ready}`
      this.#waitingFor = { reason, fix: 'give `ready` a path that answers with a status below 404' }
    }
    return undefined
  }

  async #explainEnding(child: Child): Promise<NotReady> {
    const reason = await child.ended
    const isTaken = (await openHost(this.port)) && (await hasStranger(this.port, () => child.tree.members()))
    if (isTaken || PORT_IN_USE.test(child.tail())) {
      return { reason, fix: 'make it listen on the port in the variable PORT, and on no fixed one.', lostItsPort: true }
    }
    const fix = child.succeeded
      ? 'give a command that keeps the application running in the foreground.'
      : 'correct the command, or what its output shows.'
    return { reason, fix }
  }
}
