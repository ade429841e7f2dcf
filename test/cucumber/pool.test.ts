import { expect } from 'chai'
import { defineBean, provider, token } from 'cucumber-scenario-scope'
import { definePool } from 'cucumber-scenario-scope/pool'
import { gate, rejection, stderrOf, suite, text, thrown } from '../support/helpers'
import { LIBRARY, project, scenarios } from '../support/project'

describe('a pool', () => {
  it('lends on first use, takes back on every outcome, and never reuses what may be dirty', async () => {
    const run = await project({
      imports: `${LIBRARY} import { definePool } from 'cucumber-scenario-scope/pool';`,
      steps: `
        configure({ audit: 'fail', auditIgnore: 'serial' })
        let serial = 0
        const DEVICE = token('Device')
        definePool({
          provide: DEVICE, max: 1,
          create: () => { record('create ' + ++serial); return { serial, timer: setInterval(() => {}, 1000), [Symbol.dispose]: () => record('never') } },
          reset: (device) => { record('reset ' + device.serial); assert.ok(!device.stuck, 'stuck') },
          validate: (device) => !device.dead,
          destroy: (device) => { clearInterval(device.timer); record('destroy ' + device.serial) },
        })
        @Steps({ inject: [DEVICE] }) class S {
          constructor(public device) {}
          @Given('it {word}') use(how) { record(how + ' ' + this.device.serial); assert.notEqual(how, 'fails'); this.device[how] = true; return how }
          @Given('a method hangs', { timeout: 20 }) hang() { return new Promise(() => {}) }
          @Given('a callback is abandoned') abandon(done) { setImmediate(() => { throw new Error('uncaught') }) }
        }
        cucumber.Given('a function hangs', { timeout: 20 }, async function () { await this.getAsync(DEVICE); await new Promise(() => {}) })
        cucumber.Given('no device', () => {})`,
      feature: scenarios(
        'no device',
        'it passes',
        'it fails',
        'it skipped',
        'it pending',
        'it stuck',
        'it dead',
        'a method hangs',
        'a function hangs',
        'a callback is abandoned',
        'it passes',
      ),
    }).run()
    expect(run.statuses.join(' ')).to.equal(
      'PASSED PASSED FAILED SKIPPED PENDING PASSED PASSED FAILED FAILED FAILED PASSED',
    )
    expect(run.events).to.eql([
      ...['create 1', 'passes 1', 'reset 1', 'fails 1', 'reset 1', 'skipped 1', 'reset 1', 'pending 1', 'reset 1'],
      ...['stuck 1', 'reset 1', 'destroy 1', 'create 2', 'dead 2', 'reset 2', 'destroy 2'],
      ...[
        'create 3',
        'destroy 3',
        'create 4',
        'destroy 4',
        'create 5',
        'destroy 5',
        'create 6',
        'passes 6',
        'reset 6',
        'destroy 6',
      ],
    ])
    expect(run.stderr).to.equal(
      'cucumber-scenario-scope: The reset of a pooled Device failed, so it is destroyed: AssertionError: stuck\n',
    )
  })

  const ACCOUNT = token('Account')
  const lease = (container) => container.getAsync(ACCOUNT)

  it('names the holders when it is exhausted, and serves again once they are done', async () => {
    let serial = 0
    const [PREFIX, STEPS] = [token('prefix'), token('Steps')]
    defineBean({ provide: PREFIX, useValue: 'user' })
    definePool({
      provide: ACCOUNT,
      scope: 'prototype',
      inject: [PREFIX],
      create: (prefix) => prefix + ++serial,
      max: 2,
      acquireTimeout: 30,
    })
    defineBean({
      provide: STEPS,
      scope: 'scenario',
      inject: [ACCOUNT, provider(ACCOUNT)],
      useFactory: (_first, more) => more,
    })
    const { root, scenario } = suite()
    const greedy = async (container) => {
      const more = await container.getAsync(STEPS)
      return [await more.getAsync(), text(await rejection(more.getAsync()))]
    }
    expect(await scenario(greedy, { name: 'Greedy' })).to.eql([
      'user2',
      [
        'PoolExhaustedError: No Account was free for Account in the scenario "Greedy" within 30 ms. 2 of 2 are leased.',
        '  held by Steps -> Account in the scenario "Greedy"',
        '  held by Account in the scenario "Greedy"',
        'Fix: raise max, or lease fewer at once.',
      ].join('\n'),
    ])
    expect([await scenario(lease), serial]).to.eql(['user1', 2])
    await root.close()
  })

  it('reports a create that fails or is slow, and destroys a late arrival', async () => {
    const { open, opened } = gate()
    const makers = [() => Promise.reject(new Error('no licence')), () => opened]
    const destroyed = []
    definePool({
      provide: ACCOUNT,
      create: () => makers.shift()(),
      destroy: (it) => destroyed.push(it),
      acquireTimeout: 30,
    })
    const { root, scenario } = suite()
    expect(text(await rejection(scenario(lease)))).to.contain('Account (HERE) could not be built: Error: no licence')
    expect(text(await rejection(scenario(lease)))).to.contain(
      '0 of 10 are leased, and another is still being created.\nFix: raise acquireTimeout.',
    )
    open('late')
    await root.close()
    expect(destroyed).to.eql(['late'])
  })

  it('survives a reset or validation that hangs, and reports a destroy that fails', async () => {
    let serial = 0
    const hangsFor = (which) => (account) => (account === which ? gate().opened : undefined)
    const destroy = (account) => account > 1 && Promise.reject(new Error(`stuck ${account}`))
    definePool({
      provide: ACCOUNT,
      create: () => ++serial,
      reset: hangsFor(1),
      validate: hangsFor(2),
      destroy,
      acquireTimeout: 400,
    })
    const { root, scenario } = suite({ disposeTimeout: 400 })
    const output = await stderrOf(async () => {
      expect([await scenario(lease), await scenario(lease), await scenario(lease)]).to.eql([1, 2, 3])
    })
    expect(output.replaceAll('cucumber-scenario-scope: ', '').split('\n')).to.eql([
      'The reset of a pooled Account failed, so it is destroyed: Error: it took more than 200 ms',
      'The validation of a pooled Account failed, so it is destroyed: Error: it took more than 200 ms',
      'An invalid Account could not be destroyed: Error: stuck 2',
      '',
    ])
    expect(text(await rejection(root.close()))).to.contain('the pool of Account (HERE): AggregateError: Error: stuck 3')
  })

  it('refuses incomplete options', () => {
    expect(text(thrown(() => definePool({ provide: ACCOUNT })))).to.contain('The pool of Account has no create (HERE).')
    expect(text(thrown(() => definePool({ provide: ACCOUNT, create() {}, max: 0 })))).to.contain(
      'give a whole number above 0.',
    )
  })
})
