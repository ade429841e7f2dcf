import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { Given, Steps, Then, When } from 'cucumber-scenario-scope'
import { MemberRepository } from './member-repository'
import { Transaction } from './transaction'

@Steps()
export class MemberSteps {
  constructor(private readonly members: MemberRepository) {}

  @Given('there are no members')
  none(): Promise<void> {
    return this.are('')
  }

  @When('I add the members {string} and {string}')
  async add(first: string, second: string): Promise<void> {
    for (const name of [first, second]) await this.members.add(name)
  }

  @Then('the members are {string}')
  async are(names: string): Promise<void> {
    assert.equal((await this.members.names()).join(', '), names)
  }

  @Then('adding the member {string} is refused')
  refused(name: string): Promise<void> {
    return assert.rejects(this.members.add(name), /read-only transaction/)
  }

  @When(/^the scenario is (skipped|pending)$/)
  ends(status: string): string {
    return status
  }

  @When('the scenario fails')
  fails(): void {
    assert.fail('on purpose')
  }

  @When('the scenario breaks its transaction')
  breaks(): Promise<void> {
    return this.members.add('\0')
  }

  @When('the scenario times out and writes later', { timeout: 50 })
  async timesOut(): Promise<void> {
    await sleep(200)
    await this.members.add('Late')
  }
}

@Steps()
export class CommitSteps {
  constructor(private readonly transaction: Transaction) {}

  @When('the scenario commits')
  async commits(): Promise<void> {
    await this.transaction.query('COMMIT')
  }
}

const [ADDED, LOOKED] = [1, 2]

/** Makes two workers overlap for certain. They meet through advisory locks, which a rollback leaves alone. */
@Steps()
export class MeetingSteps {
  constructor(private readonly transaction: Transaction) {}

  @When('the other worker has added them too')
  added(): Promise<void> {
    return this.meet(ADDED, async () => 2)
  }

  // The other worker may already have finished and disconnected, so this waits only for those still there.
  @Then('the other worker has looked too')
  looked(): Promise<void> {
    return this.meet(LOOKED, () => this.holders(ADDED))
  }

  private async meet(lock: number, expected: () => Promise<number>): Promise<void> {
    await this.transaction.query('SELECT pg_advisory_lock_shared($1)', lock)
    while ((await this.holders(lock)) < (await expected())) await sleep(10)
  }

  private async holders(lock: number): Promise<number> {
    return (await this.transaction.query("SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND objid = $1", lock))
      .length
  }
}
