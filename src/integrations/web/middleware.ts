// Opens and closes the web scopes around requests and socket connections.
import type { EventEmitter } from 'node:events'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Container } from '../../container/declare/container'
import type { Token } from '../../container/declare/keys'
import { checkOptions, COUNT, DURATION, FUNCTION } from '../../container/declare/options'
import { describeError } from '../../container/errors'
import { CallSite } from '../../platform/source/call-site'
import { warn } from '../../platform/process/warn'
import { expressSessionId, isStillStored, keepSession } from './express-session'
import { CURRENT_REQUEST, CURRENT_RESPONSE, CURRENT_SOCKET, webState, type Exchange } from './scopes'
import { Sessions, type Session } from './sessions'

/** The options of `webScopes`. */
export interface WebOptions {
  /** The host's session id for a request. The default reads express-session's. When it changes, the old session ends. */
  sessionId?(request: IncomingMessage): string | undefined
  /** How long an unused session keeps its beans, in milliseconds. The default is 30 minutes. */
  idleTimeout?: number
  /** Past this number, the least recently used session loses its beans. The default is 10,000. */
  maxSessions?: number
  /** Takes failures that no request can be told about, such as a disposer's. The default writes to stderr. */
  onError?(error: unknown): void
}

/** Middleware for Express or node:http, with helpers. */
export interface WebScopes {
  /** Opens the `request` and `session` scopes for a request, and calls `next` inside them. */
  (request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void): void
  /** Gives a connection a `websocket` scope until it closes. Its listeners, and `connected`, run in that scope. */
  bindSocket(socket: EventEmitter, request: IncomingMessage, connected?: () => void): void
  /** Disposes a session's beans, as soon as no request is using them. */
  endSession(id: string): Promise<void>
  /** Disposes the beans of all four scopes. */
  close(): Promise<void>
}

/** Opens the `application` scope, and returns middleware that opens the others. Put it after the session middleware. */
export function webScopes(container: Container, options: WebOptions = {}): WebScopes {
  const rules = { sessionId: FUNCTION, idleTimeout: DURATION, maxSessions: COUNT, onError: FUNCTION }
  checkOptions('webScopes', new CallSite(webScopes), options, rules)
  const { sessionId = expressSessionId, idleTimeout = 30 * 60_000, maxSessions = 10_000 } = options
  const { onError = (error: unknown): void => warn(describeError(error)) } = options
  const usesExpressSession = sessionId === expressSessionId
  const { root } = container
  const application = root.createChild('application')
  webState.applications.set(root, [...(webState.applications.get(root) ?? []), application])
  const started = application.start()
  started.catch(onError)
  const sessions = new Sessions(root, { idleTimeout, maxSessions }, onError)

  const open = (scope: Exchange['scope'], objects: [Token, object][], session: Exchange['session']): Exchange => {
    return { root, application, scope, container: application.createChild(scope), objects: new Map(objects), session }
  }

  function handle(request: IncomingMessage, response: ServerResponse): Exchange {
    const used = new Map<string, Session>()
    const firstId = sessionId(request)
    let latest: Session | undefined
    let isOver = false
    const objects: [Token, object][] = [
      [CURRENT_REQUEST, request],
      [CURRENT_RESPONSE, response],
    ]
    const exchange = open('request', objects, () => {
      const id = isOver ? undefined : sessionId(request)
      if (id === undefined) return latest?.container
      latest = used.get(id) ?? sessions.use(id)
      if (!used.has(id)) {
        latest.users++
        if (usesExpressSession) keepSession(request, response)
      }
      used.set(id, latest)
      return latest.container
    })
    const finish = async (): Promise<void> => {
      await exchange.container.close().catch(onError)
      isOver = true
      const lastId = sessionId(request)
      for (const id of new Set([firstId, ...used.keys()])) {
        if (id === undefined || id === lastId || !sessions.has(id)) continue
        if (!usesExpressSession || !(await isStillStored(request, id))) await sessions.end(id)
      }
      for (const session of used.values()) await sessions.release(session)
    }
    runListenersIn(exchange, request)
    runListenersIn(exchange, response)
    // A pipelined response whose connection breaks never emits 'close' itself.
    whenClosed([response, request.socket], () => webState.exchanges.run(exchange, finish).catch(onError))
    return exchange
  }

  const middleware = (request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void): void => {
    started
      .then(() => {
        // Its scope would close at once, and every bean that the handler asked for would throw.
        if (request.socket.destroyed) return
        const exchange = handle(request, response)
        webState.exchanges.run(exchange, () => void exchange.container.start().then(() => next(), next))
      })
      .catch(next)
  }

  return Object.assign(middleware, {
    bindSocket(socket: EventEmitter, request: IncomingMessage, connected?: () => void): void {
      const exchange = open('websocket', [[CURRENT_SOCKET, socket]], () => {
        const id = sessionId(request)
        return id === undefined ? undefined : sessions.use(id).container
      })
      runListenersIn(exchange, socket)
      whenClosed([socket], () => exchange.container.close().catch(onError))
      webState.exchanges.run(exchange, () => {
        exchange.container.start().catch(onError)
        connected?.()
      })
    },
    endSession: (id: string): Promise<void> => sessions.end(id),
    async close(): Promise<void> {
      await sessions.endAll()
      await application.close().finally(() => {
        webState.applications.set(root, webState.applications.get(root)?.filter((other) => other !== application) ?? [])
      })
    },
  })
}

/** Events arrive in the context of the connection, which a keep-alive client shares between requests. */
function runListenersIn(exchange: Exchange, emitter: EventEmitter): void {
  const emit = emitter.emit.bind(emitter)
  // V8 puts a function literal that is assigned to a property into the old generation, and the request along with it.
  const emitInScope = (...args: Parameters<typeof emit>): boolean => webState.exchanges.run(exchange, emit, ...args)
  emitter.emit = emitInScope
}

/** Calls back once, after the application's own 'close' listeners. */
function whenClosed(emitters: readonly EventEmitter[], closed: () => unknown): void {
  const listener = (): void => {
    for (const emitter of emitters) emitter.off('close', listener)
    void Promise.resolve().then(closed)
  }
  if (emitters.some(hasClosed)) listener()
  else for (const emitter of emitters) emitter.on('close', listener)
}

/** As ws, Node's streams and socket.io each say it. They will emit no 'close', or have no use for a scope until then. */
function hasClosed(emitter: EventEmitter): boolean {
  const { readyState, CLOSED = 3, destroyed, disconnected } = emitter as Partial<Record<string, unknown>> & EventEmitter
  return readyState === CLOSED || destroyed === true || disconnected === true
}
