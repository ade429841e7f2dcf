// Finds the scenario of the calling code in Cucumber's own async context. That context covers plain function steps
// and transformers, which we never get to wrap, and it spares Node 20 the cost of a second AsyncLocalStorage.
//
// The public way in is the `world` proxy, which throws when there is no context. The storage behind it is quicker, so
// we watch which one a single read of `world` consults, and use it if it holds what we expect.
import { AsyncLocalStorage } from 'node:async_hooks'
import { types } from 'node:util'
import { world as ambientWorld } from '@cucumber/cucumber'
import { createStamp } from '../../platform/stamp'
import type { Attempt } from '../../scenario/attempt'
import { contextAttempt, useAmbientContext } from '../../scenario/current-attempt'

type Storage = AsyncLocalStorage<{ readonly world?: object } | undefined>

const ATTEMPT = Symbol('attempt')
/** By World. */
const attempts = createStamp<Attempt>()
/** Decided in the first scenario. */
let readsWorldProxy: boolean | undefined

/** Call from a scenario hook, with that hook's World. */
export function followWorld(world: object, attempt: Attempt): void {
  attempts.set(world, attempt)
  if (readsWorldProxy === undefined) {
    const storage = storageBehindWorld()
    const isTrusted = storage?.getStore()?.world === world
    readsWorldProxy = !isTrusted
    useAmbientContext(isTrusted ? () => attempts.get(storage.getStore()?.world) : readThroughWorld)
  }
  if (readsWorldProxy) Object.defineProperty(world, ATTEMPT, { value: attempt, configurable: true })
}

export function findAttempt(world: object): Attempt | undefined {
  // Cucumber's `world` proxy is not the World itself, but it only works inside the World's async context.
  return attempts.get(world) ?? (types.isProxy(world) ? contextAttempt() : undefined)
}

function storageBehindWorld(): Storage | undefined {
  const { prototype } = AsyncLocalStorage
  const { getStore } = prototype
  const consulted: Storage[] = []
  Reflect.set(prototype, 'getStore', function (this: Storage): unknown {
    consulted.push(this)
    return getStore.call(this)
  })
  readThroughWorld()
  Reflect.set(prototype, 'getStore', getStore)
  return consulted[0]
}

function readThroughWorld(): Attempt | undefined {
  try {
    return Reflect.get(ambientWorld, ATTEMPT) as Attempt | undefined
  } catch {
    return undefined
  }
}
