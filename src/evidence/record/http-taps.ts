// Watches the HTTP calls of this thread, through Node's diagnostics channels. Where no channel tells of a body, the
// method that passes it on is wrapped. No listener is added and no stream is read, since either changes how a call goes.
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { ClientRequest, IncomingMessage } from 'node:http'
import { createStamp } from '../../platform/stamp'
import { headerIn, HttpCall } from './http-call'
import { MethodTaps, quietly } from './method-taps'

/** As undici, which is behind `fetch`, publishes it. */
interface UndiciRequest {
  readonly method: string
  readonly origin: string | URL
  readonly path: string
  readonly headers: unknown
  readonly upgrade: string | null
  readonly onData?: object
}

interface UndiciMessage {
  readonly request: UndiciRequest
  readonly response: { readonly statusCode: number; readonly headers: unknown }
  readonly chunk: unknown
  readonly error: unknown
}

interface NodeMessage {
  readonly request: ClientRequest
  readonly response: IncomingMessage
  readonly error: unknown
}

/** Our own integrations send this with the calls that ask whether a service is ready. */
const OWN_USER_AGENT = 'cucumber-scenario-scope'
/** Before that, Node does not tell of a request until its body has gone. */
const ANNOUNCES_REQUESTS = parseInt(process.versions.node) >= 24

/** By request or response. `null` marks one that is left out. */
const calls = createStamp<HttpCall | null>()
/** By the method of undici that takes a chunk. */
const publishesChunks = new WeakMap<object, boolean>()

/** `accept` gets each call as it begins, in the caller's async context. Returns a way to stop. */
export function watchHttp(accept: (call: HttpCall) => void): () => void {
  const stops: (() => void)[] = []
  const listen = <Message>(name: string, listener: (message: Message) => void): void => {
    const guarded = (message: unknown): void => quietly(listener, message as Message)
    subscribe(name, guarded)
    stops.push(() => unsubscribe(name, guarded))
  }
  const onUndici = (event: string, note: (call: HttpCall, message: UndiciMessage) => void): void =>
    listen<UndiciMessage>(`undici:request:${event}`, (message) => {
      const call = calls.get(message.request)
      if (call) note(call, message)
    })

  listen<UndiciMessage>('undici:request:create', ({ request }) => beginUndiciCall(request, accept))
  onUndici('bodyChunkSent', (call, { chunk }) => call.sent.add(chunk))
  onUndici('bodySent', (call) => (call.sent.isWhole = true))
  onUndici('headers', (call, { response }) => call.answer(response.statusCode, response.headers))
  onUndici('bodyChunkReceived', (call, { chunk }) => call.received.add(chunk))
  onUndici('trailers', (call) => call.finish())
  onUndici('error', (call, { error }) => call.fail(error))

  const callOf = (request: ClientRequest): HttpCall | null => {
    const known = calls.get(request)
    return known === undefined ? beginNodeCall(request, accept) : known
  }
  const requestTaps = new MethodTaps<ClientRequest>({
    flushHeaders: callOf,
    write: (request, chunk, encoding) => callOf(request)?.sent.add(chunk, encoding),
    end(request, chunk, encoding) {
      const sent = callOf(request)?.sent
      if (!sent || sent.isWhole) return
      sent.add(chunk, encoding)
      sent.isWhole = true
    },
  })
  if (ANNOUNCES_REQUESTS) listen<NodeMessage>('http.client.request.created', ({ request }) => requestTaps.put(request))
  else stops.push(requestTaps.putForNow(clientRequestPrototype()))
  listen<NodeMessage>('http.client.request.error', ({ request, error }) => callOf(request)?.fail(error))
  listen<NodeMessage>('http.client.response.finish', ({ request, response }) => {
    const call = callOf(request)
    if (!call) return
    call.answer(response.statusCode as number, response.rawHeaders)
    calls.set(response, call)
    responseTaps.put(response)
  })
  return () => stops.forEach((stop) => stop())
}

function beginUndiciCall(request: UndiciRequest, accept: (call: HttpCall) => void): void {
  const { method, origin, path, headers, upgrade, onData } = request
  if (upgrade || method === 'CONNECT' || headerIn(headers, 'user-agent') === OWN_USER_AGENT) return
  const call = new HttpCall(method, path.startsWith('/') ? String(origin).replace(/\/$/, '') + path : path)
  calls.set(request, call)
  // A suite may load several versions of undici, and only the later ones publish the chunks.
  if (onData && !publishesChunks.has(onData)) publishesChunks.set(onData, String(onData).includes('bodyChunk'))
  if (onData && !publishesChunks.get(onData)) olderUndiciTaps.put(request)
  accept(call)
}

function beginNodeCall(request: ClientRequest, accept: (call: HttpCall) => void): HttpCall | null {
  const { method, protocol, host, path } = request
  if (request.hasHeader('upgrade') || method === 'CONNECT' || request.getHeader('user-agent') === OWN_USER_AGENT) {
    calls.set(request, null)
    return null
  }
  // A request to a proxy has the whole URL as its path.
  const call = path.startsWith('/')
    ? new HttpCall(method, `${protocol}//${String(request.getHeader('host') ?? host)}${path}`, host)
    : new HttpCall(method, path)
  calls.set(request, call)
  accept(call)
  return call
}

const olderUndiciTaps = new MethodTaps<UndiciRequest>({
  onBodySent: (request, chunk) => calls.get(request)?.sent.add(chunk),
  onData: (request, chunk) => calls.get(request)?.received.add(chunk),
})

const responseTaps = new MethodTaps<IncomingMessage>({
  push(response, chunk) {
    if (chunk === null) calls.get(response)?.finish()
    else calls.get(response)?.received.add(chunk)
  },
  destroy: (response, error) => calls.get(response)?.fail(error),
})

/** Mocking libraries put a subclass in the place of `http.ClientRequest`. */
function clientRequestPrototype(): object {
  const http = require('node:http') as typeof import('node:http')
  let prototype: object | null = http.ClientRequest.prototype
  while (prototype && Reflect.getPrototypeOf(prototype) !== http.OutgoingMessage.prototype)
    prototype = Reflect.getPrototypeOf(prototype)
  return prototype ?? {}
}
