import {
  Component,
  configure,
  defineAuditProbe,
  defineBean,
  PostConstruct,
  PreDestroy,
  token,
  value,
  type AuditProbe,
  type BeanOptions,
  type Declaration,
  type Settings,
} from 'cucumber-scenario-scope'
import { definePool, type PoolOptions } from 'cucumber-scenario-scope/pool'

const settings: Settings = {
  properties: 'shop.env',
  restore: false,
  handleSignals: true,
  startTimeout: -1,
  disposeTimeout: 9000,
  auditIgnore: ['process.env.RELEASE_IGNORED'],
}
configure(settings)

export const PORT = token<number>('port')
defineBean({ provide: PORT, scope: 'run', eager: true, inject: [value('SHOP_PORT', 0)], useFactory: (port) => port })

@Component({ scope: 'run', inject: [PORT] })
export class Office {
  address = { url: '' }
  #tickets = 0
  #isBusy = false

  constructor(readonly port: number) {}

  @PostConstruct()
  async open(): Promise<void> {
    this.address = { url: `http://localhost:${this.port}` }
  }

  async draw(at: Date): Promise<{ number: number; at: Date }> {
    return { number: ++this.#tickets, at }
  }

  async setBusy(isBusy: boolean): Promise<boolean> {
    const was = this.#isBusy
    this.#isBusy = isBusy
    return was
  }

  async refuse(): Promise<never> {
    throw Object.assign(new RangeError('closed'), { code: 42 })
  }

  count(): number {
    return this.#tickets
  }

  @PreDestroy()
  close(): void {
    console.log(`office closed after ${this.#tickets} ticket`)
  }
}

const locked: BeanOptions = { scope: 'scenario', lock: ['desk'], readLock: 'building' }
@Component(locked)
export class Desk {}

export const ADD = token<(amount: number) => number>('add')
export const LIST = token<string[]>('list')
defineBean({ provide: ADD, scope: 'scenario', shape: 'function', useFactory: () => (amount: number) => amount + 1 })
defineBean({ provide: LIST, scope: 'scenario', shape: 'array', useFactory: () => ['tea'] })

@Component({ inject: [ADD, LIST] })
export class Holder {
  constructor(
    readonly add: (amount: number) => number,
    readonly list: string[],
  ) {}
}

export const CONNECTION = token<{ uses: number }>('connection')
const pool: PoolOptions<{ uses: number }> = {
  provide: CONNECTION,
  readLock: 'building',
  lock: undefined,
  shape: undefined,
  max: 1,
  acquireTimeout: 9000,
  create: async () => ({ uses: 0 }),
  reset: (connection) => (connection.uses = 0),
  validate: (connection) => connection.uses === 0,
  destroy: () => console.log('connection destroyed'),
}
export const declaration: Declaration = definePool(pool)

@Component({ mutable: true })
export class Drafts {
  readonly names: string[] = []
}

const probe: AuditProbe<[typeof Drafts]> = { name: 'the drafts', inject: [Drafts], read: ({ names }) => names }
export const probed: Declaration = defineAuditProbe(probe)
