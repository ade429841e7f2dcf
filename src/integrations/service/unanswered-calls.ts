// The HTTP calls from this thread that one service has not answered to the end. Giving up on a call does not stop the work
// that it has asked for, which could then write into the next scenario.
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { ClientRequest, IncomingMessage } from 'node:http'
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

interface FetchResponse {
  readonly statusCode: number
  /** Names and values by turns. */
  readonly headers: readonly unknown[]
}

export class UnansweredCalls {
  /** The method and path of the earliest call that `awaitAnswers` has given up on. */
  abandoned: string | undefined
  /** With a response of `node:http` that has begun, which may be complete although nobody reads it. */
  readonly #requests = new Map<SentRequest, IncomingMessage | undefined>()
  readonly #stops: (() => void)[] = []

  constructor(
    port: number,
    private readonly limits: TimeLimits,
  ) {
    const isOurs = (address: unknown): boolean => String(address).replace(/\/$/, '').endsWith(`:${port}`)
    // The answer to an upgrade is not published.
    this.#listen<FetchRequest>(
      'undici:request:create',
      (it) => isOurs(it.origin) && !it.upgrade && this.#requests.set(it, undefined),
    )
    this.#listen<ClientRequest>(
      'http.client.request.start',
      (it) => isOurs(it.getHeader('host')) && !it.hasHeader('upgrade') && this.#requests.set(it, undefined),
    )
    this.#listen<FetchRequest, FetchResponse>('undici:request:headers', (it, { statusCode, headers }) => {
      if (this.#requests.has(it) && !isStreamed(statusCode, headers)) this.#requests.delete(it)
    })
    this.#listen<FetchRequest>('undici:request:trailers', (it) => this.#requests.delete(it))
    this.#listen<ClientRequest, IncomingMessage>('http.client.response.finish', (it, response) => {
      if (!this.#requests.has(it)) return
      if (!isStreamed(response.statusCode as number, response.rawHeaders)) return this.#requests.delete(it)
      return this.#requests.set(
        it,
        response.once('end', () => this.#requests.delete(it)),
      )
    })
  }

  async awaitAnswers(isAlive: () => boolean): Promise<void> {
    const deadline = now() + Math.min(TIME_TO_ANSWER, this.limits.disposeTimeout / 8)
    while (this.#earliest && isAlive() && now() < deadline) await sleep(10)
    const request = this.#earliest
    this.abandoned = request && mask(`${request.method} ${request.path.split('?')[0]}`)
  }

  forget(): void {
    this.#requests.clear()
  }

  close(): void {
    for (const stop of this.#stops) stop()
  }

  get #earliest(): SentRequest | undefined {
    for (const [request, response] of this.#requests) if (!response?.complete) return request
    return undefined
  }

  #listen<Request, Response = never>(channel: string, hear: (request: Request, response: Response) => unknown): void {
    const listener = (message: unknown): void => {
      const { request, response } = message as { request: Request; response: Response }
      hear(request, response)
    }
    subscribe(channel, listener)
    this.#stops.push(() => unsubscribe(channel, listener))
  }
}

/** The work behind an error, a redirect or a body of known length is done. Behind any other answer, it may be going on. */
function isStreamed(status: number, headers: readonly unknown[]): boolean {
  return status < 300 && !headers.some((name, index) => index % 2 === 0 && /^content-length$/i.test(String(name)))
}
