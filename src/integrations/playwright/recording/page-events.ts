// Tells "What happened" what goes wrong in the pages of a context.
import type { APIRequestContext, BrowserContext, ConsoleMessage, Request, Response, WebError } from 'playwright-core'
import { now, within } from '../../shared/timers'

type Recorder = (text: string) => void

const LOOPBACK = /^(?:127(?:\.\d+){3}|\[::1\]|(?:.+\.)?localhost)$/
/** A page of HTML says little in its first line. */
const READABLE = /json|^text\/plain/
const LONGEST_WAIT_FOR_A_BODY = 1000

export class PageEvents {
  readonly #awaitingBodies = new Set<Promise<unknown>>()

  constructor(
    private readonly context: BrowserContext,
    private readonly record: Recorder,
  ) {
    context.on('console', this.#onConsole).on('weberror', this.#onError)
    context.on('requestfailed', this.#onFailure).on('response', this.#onResponse)
  }

  /** Resolves when all that has happened so far is recorded. */
  async flush(): Promise<void> {
    await Promise.all(this.#awaitingBodies)
  }

  /** Call before closing the context, which makes its unfinished requests fail. */
  stop(): void {
    this.context.off('console', this.#onConsole).off('weberror', this.#onError)
    this.context.off('requestfailed', this.#onFailure).off('response', this.#onResponse)
  }

  readonly #onConsole = (message: ConsoleMessage): void => {
    // Chromium adds such a line, without the URL, for each request that has a line of its own here.
    if (!['error', 'assert'].includes(message.type()) || message.text().startsWith('Failed to load resource:')) return
    this.record(`Console error: ${message.text()}`)
  }

  readonly #onError = (report: WebError): void => {
    const error = report.error()
    this.record(`Uncaught in the page: ${error.stack || error.message}`)
  }

  readonly #onFailure = (request: Request): void => {
    this.record(`${request.method()} ${request.url()} failed: ${request.failure()?.errorText ?? 'no reason is given'}`)
  }

  readonly #onResponse = (response: Response): void => {
    if (response.status() < 400) return
    const line = `${response.request().method()} ${response.url()} → ${response.status()}`
    if (!showsBody(response.url(), response.headers())) return this.record(line)
    const reading = response.text().catch(() => '')
    const recording = within(LONGEST_WAIT_FOR_A_BODY, reading).then((body = '') => {
      this.#awaitingBodies.delete(recording)
      this.record(line + indented(body))
    })
    this.#awaitingBodies.add(recording)
  }
}

/**
 * For the API client of a context on a Playwright server. Any other client calls through `node:http` in this process,
 * where the library sees it already.
 */
export function recordRemoteCalls(request: APIRequestContext, record: Recorder): void {
  const fetch = request.fetch.bind(request)
  request.fetch = async (target, options) => {
    const method = options?.method ?? (typeof target === 'string' ? 'GET' : target.method())
    const start = now()
    const response = await fetch(target, options).catch((error: Error) => {
      record(
        `${method} ${typeof target === 'string' ? target : target.url()} failed: ${error.message.split('\n', 1)[0]}`,
      )
      throw error
    })
    const url = response.url()
    const line = `${method} ${url} → ${response.status()} (${Math.round(now() - start)} ms)`
    const sent = LOOPBACK.test(new URL(url).hostname) ? sentBody(options?.data ?? options?.form) : ''
    const received = showsBody(url, response.headers()) ? await response.text().catch(() => '') : ''
    record(line + indented(sent, 'sent ') + indented(received))
    return response
  }
}

function showsBody(url: string, headers: Readonly<Record<string, string>>): boolean {
  return READABLE.test(headers['content-type'] ?? '') && LOOPBACK.test(new URL(url).hostname)
}

function sentBody(data: unknown): string {
  if (data === undefined || Buffer.isBuffer(data) || data instanceof FormData) return ''
  return typeof data === 'string' ? data : JSON.stringify(data)
}

/** On one line, so that a body cannot crowd out the events around it. */
function indented(body: string, label: string = ''): string {
  return body && `\n  ${label}${body.replace(/\s+/g, ' ')}`
}
