// How often a user logs in, and what is kept of a login.
import { execFileSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { browserProject, LAUNCH, STORED_LOGINS } from '../support/browser'
import { occurrences, scenarios } from '../support/project'

const count = (events, event) => events.filter((it) => it === event).length

describe('a login', () => {
  it('is kept in any storage of the page, with and without a trace, and stays out of the trace', async () => {
    const steps = `${STORED_LOGINS}
      Given('session logs out', async ({ actor }) => {
        const page = await actor('session')
        await page.evaluate('sessionStorage.clear()')
        await page.reload()
        assert.equal(await page.evaluate('sessionStorage.length'), 0)
      })
      Given('the first attempt fails', ({ scenario }) => assert(scenario.attempt > 0))`
    const feature = scenarios(
      'the login of local is there; the login of session is there; the login of database is there; session logs out; the first attempt fails',
    )
    const { run, folder } = browserProject({ steps, feature, options: 'logIn: (...args) => logInByName(...args)' })
    const result = await run(['--retry', '1'])
    expect([result.statuses, result.events], result.output).to.eql([
      ['FAILED', 'PASSED'],
      ['login local', 'login session', 'login database'],
    ])
    expect(result.scenarios[0].errors.join()).to.contain('scenario.attempt > 0')
    expect(result.stdout).not.to.contain('Has the login that an earlier scenario made')
    const traces = readdirSync(join(folder, 'test-results')).map((file) => join(folder, 'test-results', file))
    expect(traces).to.have.length(3)
    for (const trace of traces)
      expect(execFileSync('unzip', ['-p', trace], { encoding: 'latin1' })).not.to.contain('kept-secret')
  })

  it('is named at a failure where an earlier scenario has made it', async () => {
    const steps = "Given('the session has ended', () => assert.fail())"
    const feature = scenarios('ada is logged in', 'ada is logged in; the session has ended')
    const { statuses, stdout } = await browserProject({ steps, feature }).run()
    expect(statuses).to.eql(['PASSED', 'FAILED'])
    expect(stdout).to.match(/\* ada is logged in\n +ada +Has the login that an earlier scenario made/)
  })

  it('is made as often as logInOncePer says, and by default as often as the injected beans need', async () => {
    // Each case has its own definePlaywright, and they share one browser.
    const steps = `
      const { defineService } = require('cucumber-scenario-scope/service')
      const app = defineService({ command: [process.execPath, 'app.js'] })
      const users = defineBean({ scope: 'scenario', useFactory: () => ({}) })
      const cases = {
        shared: { inject: [site, users] },
        said: { inject: [site, users], logInOncePer: 'run' },
        scenario: { inject: [site, users], logInOncePer: 'scenario' },
        worker: { inject: [site], logInOncePer: 'worker' },
        service: { inject: [app] },
        restarted: { inject: [app], logInOncePer: 'worker' },
        moved: { inject: [app], logInOncePer: 'run' },
      }
      for (const [name, options] of Object.entries(cases)) {
        const logIn = async (page) => { record(name); await page.goto('/'); await page.evaluate('localStorage.user = sessionStorage.user = "ada"') }
        const { actor } = definePlaywright(playwright, { connect: process.env.ENDPOINT, context: ({ url }) => ({ baseURL: url }), logIn, ...options })
        stepsWith({ actor }).Given(name + ' is in', async ({ actor }) => {
          const page = await actor('ada')
          await page.goto('/')
          assert.equal(await page.evaluate('localStorage.user + sessionStorage.user'), 'adaada')
        })
      }
      stepsWith({ container: Container, app }).Given('the service starts again', ({ container, app: { port } }) => {
        record('port ' + port)
        // Its old port stays taken.
        return container.root.refresh(app).then(() => void require('node:net').createServer().listen(port, '127.0.0.1').unref())
      })`
    const files = {
      'app.js':
        "require('node:http').createServer((_, response) => response.end('Hello')).listen(process.env.PORT, '127.0.0.1')",
    }
    const all = ['shared', 'said', 'scenario', 'worker', 'service', 'restarted', 'moved']
    const everybody = all.map((name) => `${name} is in`).join('; ')
    const feature = scenarios(
      everybody,
      everybody,
      'the service starts again',
      'restarted is in; moved is in; shared is in',
    )
    const server = await require('playwright-core').chromium.launchServer({ ...LAUNCH, host: '127.0.0.1' })
    try {
      const run = await browserProject({ steps, feature, files }).run([], { ENDPOINT: server.wsEndpoint() })
      expect(run.statuses, run.output).to.eql(Array(4).fill('PASSED'))
      expect(all.map((name) => count(run.events, name))).to.eql([1, 1, 2, 1, 2, 2, 1])
      expect([occurrences(run.stderr, 'Fix:'), occurrences(run.stderr, 'logIn is given users')], run.stderr).to.eql([
        1, 1,
      ])
    } finally {
      await server.close()
    }
  })
})
