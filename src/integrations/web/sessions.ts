// The containers of the live sessions: expired when idle, capped in number, and never disposed under a request.
import type { Container } from '../../container/declare/container'
import { ScopeNotActiveError } from '../../container/errors'
import { startTimer, stopTimer } from '../../platform/process/timers'

export interface Session {
  readonly id: string
  readonly container: Container
  readonly timer: NodeJS.Timeout
  /** Requests in progress. */
  users: number
}

interface Limits {
  readonly idleTimeout: number
  readonly maxSessions: number
}

export class Sessions {
  /** Least recently used first. */
  readonly #live = new Map<string, Session>()

  constructor(
    private readonly root: Container,
    private readonly limits: Limits,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** The session with this id, opened if need be. Using it restarts its idle time. */
  use(id: string): Session {
    const known = this.#live.get(id)
    const session = known ?? this.#open(id)
    this.#live.delete(id)
    this.#live.set(id, session)
    session.timer.refresh()
    if (!known) {
      session.container.start().catch((error: unknown) => {
        this.onError(error)
        this.#forget(session)
      })
    }
    return session
  }

  has(id: string): boolean {
    return this.#live.has(id)
  }

  async release(session: Session): Promise<void> {
    session.users--
    if (this.#live.get(session.id) === session) session.timer.refresh()
    else await this.#closeIfUnused(session)
  }

  async end(id: string): Promise<void> {
    const session = this.#live.get(id)
    if (!session) return
    this.#forget(session)
    await this.#closeIfUnused(session)
  }

  async endAll(): Promise<void> {
    for (const id of [...this.#live.keys()]) await this.end(id)
  }

  #open(id: string): Session {
    if (this.#live.size >= this.limits.maxSessions) this.#evict()
    const expire = (): void => {
      if (session.users === 0) void this.end(id)
    }
    const timer = startTimer(expire, this.limits.idleTimeout).unref()
    const session: Session = { id, container: this.root.createChild('session'), timer, users: 0 }
    return session
  }

  #evict(): void {
    for (const { id, users } of this.#live.values()) if (users === 0) return void this.end(id)
    throw new ScopeNotActiveError(
      `No session can be opened: all ${this.limits.maxSessions} are serving requests.`,
      'raise maxSessions in webScopes().',
    )
  }

  #forget(session: Session): void {
    stopTimer(session.timer)
    if (this.#live.get(session.id) === session) this.#live.delete(session.id)
  }

  async #closeIfUnused({ users, container }: Session): Promise<void> {
    if (users === 0) await container.close().catch(this.onError)
  }
}
