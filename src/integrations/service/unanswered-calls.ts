// The HTTP calls from this thread that one service has not answered. Giving up on a call does not stop the work that it
// has asked for, which could then write into the next scenario.
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { ClientRequest } from 'node:http'
import { mask, type TimeLimits } from '../../index'
import { now, sleep } from '../shared/timers'

/** Waiting a little for the answer is cheaper than a new process and a new database. */
const TIME_TO_ANSWER = 1000

interface SentRequest {
  readonly method: string
  readonly path: string
}

/** As undici, which is behind `fetch`, publishes it. */
interface FetchRequest extends SentRequest {
  readonly origin: string | URL
  readonly upgrade: string | null
}

export class UnansweredCalls {
  /** The method and path of the earliest call that `awaitAnswers` has given up on. */
  abandoned: string | undefined
  readonly #requests = new Set<SentRequest>()
  readonly #stops: (() => void)[] = []

  constructor(
    port: number,
    private readonly limits: TimeLimits,
  ) {
    const isOurs = (address: unknown): boolean => String(address).replace(/\/$/, '').endsWith(`:${port}`)
    // The answer to an upgrade is not published.
    this.#listen<FetchRequest>(
      'undici:request:create',
      (it) => isOurs(it.origin) && !it.upgrade && this.#requests.add(it),
    )
    this.#listen<ClientRequest>(
      'http.client.request.start',
      (it) => isOurs(it.getHeader('host')) && !it.hasHeader('upgrade') && this.#requests.add(it),
    )
    for (const answered of ['undici:request:headers', 'http.client.response.finish'])
      this.#listen<SentRequest>(answered, (it) => this.#requests.delete(it))
  }

  async awaitAnswers(isAlive: () => boolean): Promise<void> {
    const deadline = now() + Math.min(TIME_TO_ANSWER, this.limits.disposeTimeout / 8)
    while (this.#requests.size > 0 && isAlive() && now() < deadline) await sleep(10)
    const [request] = this.#requests
    this.abandoned = request && mask(`${request.method} ${request.path.split('?')[0]}`)
  }

  forget(): void {
    this.#requests.clear()
  }

  close(): void {
    for (const stop of this.#stops) stop()
  }

  #listen<Request>(channel: string, hear: (request: Request) => unknown): void {
    const listener = (message: unknown): void => void hear((message as { request: Request }).request)
    subscribe(channel, listener)
    this.#stops.push(() => unsubscribe(channel, listener))
  }
}
