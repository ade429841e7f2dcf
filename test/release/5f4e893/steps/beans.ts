import assert from 'node:assert/strict'
import {
  Component,
  configure,
  defineBean,
  defineKeyedBean,
  token,
  value,
  type Declaration,
  type KeyedBeanSpec,
  type OwnTokenBeanSpec,
  type Settings,
  type Token,
} from 'cucumber-scenario-scope'
import { definePool, type OwnTokenPoolOptions, type ValuePoolOptions } from 'cucumber-scenario-scope/pool'

const settings: Settings = { timings: true, startTimeout: -1, disposeTimeout: 60_000 }
configure(settings)

@Component({ scope: 'run' })
export class Registry {
  #held = new Set<string>()
  #logins: string[] = []

  async take(name: string): Promise<void> {
    assert(!this.#held.has(name), `${name} is held twice`)
    this.#held.add(name)
  }

  async giveBack(name: string): Promise<void> {
    this.#held.delete(name)
  }

  async logIn(name: string): Promise<number> {
    this.#logins.push(name)
    return this.#logins.filter((login) => login === name).length
  }
}

const basketSpec: OwnTokenBeanSpec<string[]> = { scope: 'scenario', useFactory: () => [] }
export const basket: Token<string[]> = defineBean(basketSpec)

export const till = defineBean({
  scope: 'scenario',
  inject: [basket],
  *useGenerator(items) {
    yield { count: () => items.length }
    console.log(`till closed with [${items}]`)
  },
})

export const SERVER = token<{ url: string }>('server')
export const declared: Declaration = defineBean({
  provide: SERVER,
  scope: 'run',
  async *useGenerator() {
    yield { url: 'shop.test' }
    console.log('server stopped')
  },
})

export const unwanted = defineBean({
  scope: 'scenario',
  useFactory: (): object => assert.fail('no step names this bean'),
})

let tickets = 0
export const ticket = defineBean({ scope: 'prototype', useFactory: () => ({ number: ++tickets }) })

const sessionSpec: KeyedBeanSpec<{ user: string; logins: number }, [typeof Registry]> = {
  scope: 'run',
  inject: [Registry],
  useFactory: async (registry, user) => ({ user, logins: await registry.logIn(user) }),
  dispose: ({ user }) => console.log(`${user} logged out`),
}
export const sessionOf = defineKeyedBean(sessionSpec)

export const shelfOf = defineKeyedBean({
  scope: 'scenario',
  readLock: 'building',
  async *useGenerator(name) {
    yield { name }
    console.log(`shelf ${name} cleared`)
  },
})

const accounts: ValuePoolOptions<{ user: string }> = { values: [{ user: 'ada' }, { user: 'grace' }] }
export const account: Token<{ user: string }> = definePool(accounts)

export const DEVICE = token<string>('device')
export const devices: Declaration = definePool({ provide: DEVICE, values: value('devices', ['phone']) })

const connections: OwnTokenPoolOptions<{ uses: number }> = {
  create: () => ({ uses: 0 }),
  reset: (connection) => (connection.uses = 0),
}
export const connection: Token<{ uses: number }> = definePool(connections)
