// The HTTP calls from this thread that one service has not answered. Giving up on a call does not stop the work that it
// has asked for, which could then write into the next scenario.
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { ClientRequest } from 'node:http'
import { mask } from '../../index'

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
  readonly #requests = new Set<SentRequest>()
  readonly #stops: (() => void)[] = []

  constructor(port: number) {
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

  /** The method and path of the earliest, if there is one. */
  get first(): string | undefined {
    const [request] = this.#requests
    return request && mask(`${request.method} ${request.path.split('?')[0]}`)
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
