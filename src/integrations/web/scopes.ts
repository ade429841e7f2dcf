// The four web scopes and their beans. Importing this adds them to every container made afterwards.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { EventEmitter } from 'node:events'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Container } from '../../container/declare/container'
import { BUILT_IN_SITE, builtInDefinition, type Definition } from '../../container/declare/definition'
import { token, type Token } from '../../container/declare/keys'
import { registry } from '../../container/declare/registry'
import type { Scope } from '../../container/declare/scope'
import { ScopeNotActiveError } from '../../container/errors'

/** The request being handled. */
export const CURRENT_REQUEST: Token<IncomingMessage> = token('CURRENT_REQUEST')
/** The response to the request being handled. */
export const CURRENT_RESPONSE: Token<ServerResponse> = token('CURRENT_RESPONSE')
/** The socket given to `bindSocket`. */
export const CURRENT_SOCKET: Token<EventEmitter> = token('CURRENT_SOCKET')

/** @internal One request, or one socket connection. */
export interface Exchange {
  readonly root: Container
  readonly application: Container
  readonly scope: 'request' | 'websocket'
  readonly container: Container
  readonly objects: ReadonlyMap<Token, object>
  session(): Container | undefined
}

/** @internal The web layer's module state. */
export const webState = {
  exchanges: new AsyncLocalStorage<Exchange>(),
  /** The open applications of each root container. */
  applications: new WeakMap<Container, Container[]>(),
}

function exchangeIn(root: Container): Exchange | undefined {
  const exchange = webState.exchanges.getStore()
  return exchange?.root === root ? exchange : undefined
}

const exchangeScope = (name: Exchange['scope']): Scope => ({
  current(root) {
    const exchange = exchangeIn(root)
    return exchange?.scope === name ? exchange.container : undefined
  },
})

const sessionScope: Scope = { current: (root) => exchangeIn(root)?.session() }

const applicationScope: Scope = {
  current(root) {
    const [only, another] = webState.applications.get(root) ?? []
    return exchangeIn(root)?.application ?? (another ? undefined : only)
  },
}

function exchangeBean(key: Token, scope: Exchange['scope']): Definition {
  const read = (): object => {
    const object = webState.exchanges.getStore()?.objects.get(key)
    if (object) return object
    throw new ScopeNotActiveError(`${key.name} was used outside a ${scope}.`, 'use it in code that webScopes() runs.')
  }
  return builtInDefinition(key, read, { scope })
}

const site = BUILT_IN_SITE
const beans = [
  exchangeBean(CURRENT_REQUEST, 'request'),
  exchangeBean(CURRENT_RESPONSE, 'request'),
  exchangeBean(CURRENT_SOCKET, 'websocket'),
]

// Defaults, so that a suite's own registerScope('session', 'scenario') takes their place. A request is not within its
// session, which it may end or replace half way.
registry.defaults.push(
  { kind: 'scope', name: 'application', source: { scope: applicationScope }, site },
  { kind: 'scope', name: 'request', source: { scope: exchangeScope('request'), within: 'application' }, site },
  { kind: 'scope', name: 'websocket', source: { scope: exchangeScope('websocket'), within: 'application' }, site },
  { kind: 'scope', name: 'session', source: { scope: sessionScope }, site },
  { kind: 'beans', definitions: () => beans },
)
