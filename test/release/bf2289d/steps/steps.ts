import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { Given as given } from '@cucumber/cucumber'
import {
  bean,
  Given,
  LockError,
  Properties,
  RunBeanError,
  Scenario,
  ScenarioScopeError,
  Steps,
  Then,
  type ScopedWorld,
  type StepsOptions,
} from 'cucumber-scenario-scope'
import { CONNECTION, Desk, Drafts, Holder, Office } from './beans'

assert(LockError.prototype instanceof ScenarioScopeError)

@Steps({ inject: [Office] })
export class OfficeSteps {
  constructor(private readonly office: Office) {}

  @Given('a ticket is drawn')
  async draw(): Promise<void> {
    assert.deepEqual(await this.office.draw(new Date(5)), { number: 1, at: new Date(5) })
    assert.deepEqual(this.office.address, { url: 'http://localhost:8080' })
  }

  @Then('the stand-in refuses what cannot be shared')
  async refuses(): Promise<void> {
    assert.throws(() => this.office.count(), RunBeanError)
    assert.throws(() => (this.office.address.url = ''), RunBeanError)
    await assert.rejects(this.office.refuse(), { name: 'RangeError', message: 'closed', code: 42 })
  }

  @Then('the desk is free')
  async isFree(): Promise<void> {
    assert.equal(await this.office.setBusy(false), false)
  }
}

const locking: StepsOptions = { lock: 'desk', readLock: ['building'] }
@Steps({ ...locking, inject: [Office] })
export class DeskSteps {
  constructor(private readonly office: Office) {}

  @Given('the only desk is used')
  async use(): Promise<void> {
    assert.equal(await this.office.setBusy(true), false)
    await sleep(50)
    assert.equal(await this.office.setBusy(false), true)
  }
}

@Steps({ inject: [Holder, Properties, CONNECTION, Scenario] })
export class OtherSteps {
  constructor(
    private readonly holder: Holder,
    private readonly properties: Properties,
    private readonly connection: { uses: number },
    private readonly scenario: Scenario,
  ) {}

  @Then('a singleton calls and lists through its proxies')
  shapes(): void {
    assert.deepEqual([this.holder.add(1), Array.isArray(this.holder.list), [...this.holder.list]], [2, true, ['tea']])
  }

  @Then('the settings come from the file')
  settings(): void {
    const read = ['SHOP_NAME', 'SHOP_URL', 'SHOP_KEY'].map((name) => this.properties.get<string>(name))
    console.log(`settings: ${read.join(' ')}`)
    process.env.RELEASE_IGNORED = 'yes'
  }

  @Then('a connection is leased')
  leased(): void {
    assert.equal(this.connection.uses++, 0)
  }

  @Given('the run is interrupted', { timeout: -1 })
  interrupt(): Promise<void> {
    process.kill(process.pid, 'SIGTERM')
    return sleep(30_000, undefined, { signal: this.scenario.signal })
  }
}

@Steps({ readLock: 'building' })
export class BuildingSteps {
  @Given('a plain function reaches the desk')
  reach(): void {
    assert((bean(Scenario).world as ScopedWorld).get(Desk) instanceof Desk)
  }
}

given('the environment is spoilt', () => void (process.env.RELEASE_SPOILT = 'yes'))
given('the environment is clean', () => assert.equal(process.env.RELEASE_SPOILT, undefined))
given('a draft is left', () => void bean(Drafts).names.push('draft'))
