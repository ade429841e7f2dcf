// Keyed beans and pools of values, across workers.
import { expect } from 'chai'
import { everywhere, LIBRARY, project, scenarios, startTogether } from '../support/project'

const imports = `${LIBRARY} import { definePool } from 'cucumber-scenario-scope/pool';`
const ACCOUNTS = `
  const account = definePool({ values: value('accounts') })
  const device = definePool({ values: [{ id: 'phone' }] })
  const steps = stepsWith({ account, device })
  const use = async (name) => { record('+' + name); await sleep(150); record('-' + name) }
  steps.Given('an account', { timeout: 1000 }, ({ account }) => use(account))
  steps.Given('both', ({ device, account }) => Promise.all([use(account), use(device.id)]))
  steps.Given('a failure', ({ account, device }) => assert.fail())
  steps.Given('a timeout', { timeout: 20 }, ({ account, device }) => new Promise(() => {}))
  steps.Given('a crash', ({ account, device }) => process.exit(3))
  cucumber.Given('a surprise', function () { this.get(account) })`
const config = { worldParameters: { accounts: ['hunter2', 'swordfish'] } }

function mostAtOnce(events) {
  const held = new Set()
  return events.reduce((most, event) => {
    if (event[0] === '-') held.delete(event.slice(1))
    else {
      expect(held, `two scenarios hold ${event}`).not.to.include(event.slice(1))
      held.add(event.slice(1))
    }
    return Math.max(most, [...held].filter((name) => name !== 'phone').length)
  }, 0)
}

describe('a pool of values', () => {
  everywhere(
    'gives no value to two scenarios at once, and gets it back on every outcome',
    async (version, args) => {
      const feature = scenarios(
        'a failure',
        'a timeout',
        ...Array(6).fill(['an account', 'both', 'an account']).flat(),
        'a surprise',
      )
      const steps = ACCOUNTS + startTogether(args[1])
      const run = await project({ version, imports, steps, feature, config }).run(args)
      expect(
        run.statuses.filter((status) => status === 'PASSED'),
        run.output,
      ).to.have.length(18)
      expect(mostAtOnce(run.events)).to.equal(args[1] === '0' ? 1 : 2)
      expect(run.output).to.match(
        /LockError: The pool account \(steps.js:\d+\) has set no value aside.*\n\s*Fix: name account in a function step/,
      )
      expect(run.output).not.to.match(/hunter2|swordfish/)
    },
    { workers: [0, 4] },
  )

  it('gets back the values of a worker that dies', async () => {
    const run = await project({ imports, steps: ACCOUNTS, feature: scenarios('a crash', 'both', 'both'), config }).run([
      '--parallel',
      '2',
    ])
    expect([run.code, run.signal, run.events.length]).to.eql([1, null, 8])
  })

  it('refuses a list that cannot work, without printing it', async () => {
    const { cli } = project({ imports, steps: ACCOUNTS })
    for (const [accounts, message] of [
      [[], 'has no values'],
      [['hunter2', 'b', 'hunter2'], 'has the same value in places 1 and 3'],
      ['hunter2', 'has no list of values'],
    ]) {
      const { code, stderr } = await cli(['check', '--world-parameters', JSON.stringify({ accounts })])
      expect([code, stderr.includes(message), stderr.includes('hunter2')], stderr).to.eql([1, true, false])
    }
  })
})

describe('a keyed run bean', () => {
  everywhere(
    'makes one instance for each key in the whole run',
    async (version, args) => {
      const steps = `
        const site = defineBean({ scope: 'run', *useGenerator() { yield 'site'; record('-site') } })
        const session = defineKeyedBean({ scope: 'run', inject: [site], async *useGenerator(site, user) {
          record('+' + user); await sleep(100); yield { token: site + user }; record('-' + user) } })
        const admin = defineBean({ scope: 'run', inject: [session], useFactory: (session) => session('ada') })
        stepsWith({ session, admin }).Given('{word} logs in', async ({ session, admin }, user) => {
          assert.deepEqual([await session(user), await bean(early)(user), admin.token], [{ token: 'site' + user }, { token: 'site' + user }, 'siteada'])
        })
        const early = session`
      const feature = scenarios(...Array(4).fill(['ada logs in', 'bob logs in']).flat())
      const run = await project({ version, steps, feature }).run(args)
      expect([run.code, run.stderr, run.events], run.output).to.eql([0, '', ['+ada', '+bob', '-bob', '-ada', '-site']])
    },
    { workers: [0, 3] },
  )
})
