// All that we know of Playwright beyond its documented API. Each part is looked for first, and can be done without.
import type { APIRequestContext, BrowserType, Frame, Tracing } from 'playwright-core'

export interface CallLimits {
  readonly timeout?: number | undefined
  readonly signal?: AbortSignal | undefined
}

/** Works out the limits of each call of a page, a context or an API client. */
export interface TimeoutSettings {
  timeout(options: CallLimits): CallLimits
  navigationTimeout(options: CallLimits): CallLimits
  setDefaultTimeout(timeout: number): void
}

export type Assertion = (expression: string, options: CallLimits) => Promise<{ readonly timedOut?: boolean }>

interface Instrumentation {
  addListener?(listener: { onApiCallEnd(call: { error?: Error } | undefined, error?: Error): void }): void
}

const instrumented = new WeakSet<Instrumentation>()

/** Shows `listener` each error of this copy of Playwright before it is thrown. Only the first listener counts. */
export function onEveryError(type: BrowserType, listener: (error: Error) => void): void {
  const instrumentation = Reflect.get(type, '_instrumentation') as Instrumentation | undefined
  if (!instrumentation?.addListener || instrumented.has(instrumentation)) return
  instrumented.add(instrumentation)
  instrumentation.addListener({
    // Older versions pass the error as an argument of its own.
    onApiCallEnd(call, error = call?.error): void {
      if (error) listener(error)
    },
  })
}

/** `undefined` in a version whose calls cannot be aborted through these settings. */
export function abortableSettings(owner: object): TimeoutSettings | undefined {
  const settings = Reflect.get(owner, '_timeoutSettings') as Partial<TimeoutSettings> | undefined
  const { signal } = new AbortController()
  const isKnown = settings?.timeout?.({ signal })?.signal === signal && settings.navigationTimeout !== undefined
  return isKnown ? (settings as TimeoutSettings) : undefined
}

/** `expect` has no public setting outside Playwright's own runner. Each of its assertions on a page comes through here. */
export function wrapAssertions(frame: Frame, wrap: (assertion: Assertion) => Assertion): void {
  const assertion = Reflect.get(frame, '_expect') as Assertion | undefined
  if (typeof assertion === 'function') Reflect.set(frame, '_expect', wrap(assertion.bind(frame)))
}

/** Older versions keep it private. */
export function tracingOf(request: APIRequestContext): Tracing | undefined {
  return (request.tracing as Tracing | undefined) ?? (Reflect.get(request, '_tracing') as Tracing | undefined)
}
