import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { connect, createServer, type AddressInfo } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from 'chai'
import { chromium } from 'playwright-core'
import { browserProject, LAUNCH, processMark, textsOf } from '../support/browser'
import { everywhere, installation, occurrences, scenarios } from '../support/project'

const BOTH = { workers: [0, 2] }
const logins = ({ events }) => events.filter((event) => event.startsWith('login')).sort()

describe('definePlaywright', () => {
  const EVERYDAY = `
    Given('all is fresh, and then spoilt', async ({ page, context }) => {
      await page.goto('/')
      const permission = "navigator.permissions.query({ name: 'geolocation' }).then(({ state }) => state)"
      assert.deepEqual([await page.textContent('h1'), await page.evaluate('localStorage.length + sessionStorage.length'), await page.evaluate(permission)], ['Hello, nobody', 0, 'prompt'])
      await page.evaluate('localStorage.a = sessionStorage.a = document.cookie = "session=eve-cookie"')
      await context.grantPermissions(['geolocation'])
      await context.route('**/*', (route) => route.fulfill({ body: '<h1>Routed</h1>' }))
    })
    Given('ada and bob talk', async ({ actor, scenario }) => {
      const [ada, bob] = await Promise.all([actor('ada'), actor('bob')])
      await ada.goto('/?say=' + scenario.id)
      await bob.goto('/')
      const line = bob.getByText('ada says ' + scenario.id)
      await (playwright.expect ? playwright.expect(line).toBeVisible({ timeout: 20000 }) : line.waitFor())
    })
    @Steps({ inject: [beans.request] }) class Api {
      constructor(public request) {}
      @Then('the API answers') async answers() { assert.match(await (await this.request.get('/')).text(), /nobody/) }
    }`
  const feature = scenarios(
    ...Array(3).fill(['ada is logged in; bob is logged in; ada and bob talk', 'all is fresh, and then spoilt']).flat(),
    'the API answers',
  )
  for (const [module, version, workers] of [
    ['playwright-core', 12, 0],
    ['playwright', 12, 3],
    ['@playwright/test', 13, 0],
    ['@playwright/test', 13, 3],
  ]) {
    it(`keeps scenarios apart, logs each user in once and leaves no file (${module}, Cucumber ${version}, --parallel ${workers})`, async () => {
      const { run, folder } = browserProject({ module, version, steps: EVERYDAY, feature })
      const result = await run(['--parallel', String(workers)], { SCENARIO_SCOPE_AUDIT: 'strict' })
      expect([result.statuses, result.stderr], result.output).to.eql([Array(7).fill('PASSED'), ''])
      expect(logins(result)).to.eql(['login ada', 'login bob'])
      expect(readdirSync(folder).sort()).to.eql([
        'cucumber.cjs',
        'events.txt',
        'features',
        'messages.ndjson',
        'steps.js',
      ])
    })
  }

  everywhere(
    "starts no browser for a scenario that names no page, and gives Playwright's advice once",
    async (version, args) => {
      const suite = browserProject({
        version,
        steps: EVERYDAY,
        options: 'launch: {}',
        feature: scenarios('the API answers', ...Array(3).fill('I open /')),
      })
      const run = await suite.run(args, { PLAYWRIGHT_BROWSERS_PATH: suite.folder })
      expect(run.statuses.toSorted()).to.eql(['FAILED', 'FAILED', 'FAILED', 'PASSED'])
      expect([
        occurrences(run.output, 'npx playwright install'),
        occurrences(run.output, 'chromium is not installed'),
      ]).to.eql([1, 2])
    },
    { workers: [2] },
  )

  everywhere(
    'names a user who cannot log in, tries again, and logs in anew when asked',
    async (version, args) => {
      const steps = `
      let trying, answer
      // The short step begins only when the form has loaded, however long that takes.
      Given('ada is asked for her password', ({ actor }) => new Promise((asked, failed) => {
        password = () => new Promise((resolve) => { answer = resolve; password = () => 'hunter2'; asked() })
        trying = actor('ada')
        trying.catch(failed)
      }))
      Given('she gives a wrong one', { timeout: 2000 }, () => (answer('wrong-secret'), trying))
      Given('ada is fresh', async ({ actor }) => assert((await actor('ada', { fresh: true })) === (await actor('ada'))))`
      const run = await browserProject({
        version,
        steps,
        feature: scenarios(
          'ada is asked for her password; she gives a wrong one',
          'ada is logged in',
          'ada is fresh',
          'ada is logged in',
        ),
      }).run(args)
      expect([run.statuses, logins(run)], run.output).to.eql([
        ['FAILED', 'PASSED', 'PASSED', 'PASSED'],
        ['login ada', 'login ada'],
      ])
      expect(run.scenarios[0].errors[0])
        .to.contain('"ada" could not log in: TimeoutError')
        .and.not.contain('wrong-secret')
    },
    { versions: [12], workers: [1] },
  )

  it('lets nobody wait for a worker that dies while it logs in', async () => {
    const steps = `
      password = async () => {
        try { require('node:fs').mkdirSync('first') } catch { return 'hunter2' }
        await sleep(1500)
        process.kill(process.pid, 'SIGKILL')
      }`
    const { env, left } = processMark()
    const run = await browserProject({ steps, feature: scenarios('ada is logged in', 'ada is logged in') }).run(
      ['--parallel', '2'],
      env,
    )
    expect(
      [run.code, logins(run), run.messages.filter((it) => it.testCaseFinished).length, await left()],
      run.output,
    ).to.eql([1, ['login ada'], 1, []])
    expect(run.statuses).not.to.include('FAILED')
  })

  everywhere(
    'fails only the scenario whose page or browser crashes, or that times out, and leaves no process',
    async (version, args) => {
      const steps = `
        Given('the page crashes', async ({ page }) => { await page.goto('/'); await page.goto('chrome://crash').catch(() => {}); await sleep(300); await page.click('h1', { timeout: 1000 }); assert.fail() })
        Given('the browser dies', async ({ browser, page }) => {
          const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo')
          process.kill(processInfo.find(({ type }) => type === 'browser').id, 'SIGKILL')
          await page.goto('/hang')
        })
        Given('it sleeps', { timeout: 200 }, ({ page }) => sleep(400))`
      const feature = scenarios(
        ...['the page crashes', 'the browser dies', 'it sleeps'].flatMap((trouble) => [trouble, 'I open /']),
      )
      const { env, left } = processMark()
      const run = await browserProject({ version, steps, feature, options: "trace: 'retain-on-failure'" }).run(
        args,
        env,
      )
      expect(run.scenarios.map(({ name, errors }) => `${name} ${errors.length}`).sort(), run.output).to.eql([
        ...Array(3).fill('I open / 0'),
        'it sleeps 1',
        'the browser dies 1',
        'the page crashes 1',
      ])
      expect([run.stderr, await left()]).to.eql(['', []])
    },
    BOTH,
  )

  everywhere(
    'leaves no process after Ctrl-C',
    async (version, args) => {
      const steps = `Given('it hangs', async ({ page }) => { record('now'); await page.goto('/hang') })`
      const { node, events } = browserProject({ version, steps, feature: scenarios('it hangs', 'it hangs') })
      const { env, left } = processMark()
      const interrupt = async (child) => {
        while (child.exitCode === null && !events().includes('now')) await sleep(20)
        process.kill(-child.pid, 'SIGINT')
      }
      const run = await node([installation(version).cucumber, ...args], env, interrupt, { detached: true })
      expect([run.signal, await left()], run.output).to.eql(['SIGINT', []])
    },
    BOTH,
  )

  it("connects to a Playwright server with Playwright's options, and shows the calls that are made there", async () => {
    const server = await chromium.launchServer({ ...LAUNCH, host: '127.0.0.1' })
    const endpoint = new URL(server.wsEndpoint())
    const greetings = []
    const relay = createServer((socket) => {
      const onward = connect(Number(endpoint.port), '127.0.0.1').on('error', () => socket.destroy())
      socket.once('data', (data) => greetings.push(String(data))).on('error', () => onward.destroy())
      socket.pipe(onward).pipe(socket)
    })
    await once(relay.listen(0, '127.0.0.1'), 'listening')
    try {
      const wsEndpoint = `ws://127.0.0.1:${(relay.address() as AddressInfo).port}${endpoint.pathname}`
      const options = `launch: { executablePath: '/no/such' },
        connect: ${JSON.stringify({ wsEndpoint, headers: { 'x-team': 'shop' }, timeout: 30000 })}`
      // They wait for each other, so that one worker cannot take both.
      const steps = `
        Given('they meet', { timeout: -1 }, async () => {
          record('here')
          while (require('node:fs').readFileSync(process.env.EVENTS, 'utf8').match(/^here$/gm).length < 2) await sleep(20)
        })
        Given('the page orders', ({ page }) => page.request.post('/refuse', { data: { item: 'tea' } }))`
      const feature = scenarios('they meet; ada is logged in', 'they meet; I open /; the page orders; a failure')
      const run = await browserProject({ options, steps, feature }).run(['--parallel', '2'])
      expect(run.statuses.toSorted(), run.output).to.eql(['FAILED', 'PASSED'])
      expect(run.scenarios.flatMap(textsOf).join('\n')).to.match(
        /^image\/png\n[^]*POST http:\S+\/refuse → 422[^]*"item":"tea"[^]*no stock/,
      )
      expect(greetings.map((greeting) => greeting.includes('x-team: shop'))).to.eql([true, true])
    } finally {
      relay.close()
      await server.close()
    }
  })

  it('refuses what it cannot use', async () => {
    for (const [options, message] of [
      ['headless: true', `definePlaywright has no option "headless".\nFix: use one of browser, launch`],
      ['connect: { timeout: 1 }', 'give an endpoint, or an object with wsEndpoint'],
      ["logInOncePer: 'feature'", `give 'run' or 'worker' or 'scenario'`],
      ["trace: 'always'", `The option "trace" of definePlaywright is invalid.\nFix: give 'off' or 'on'`],
    ])
      expect((await browserProject({ options }).cli(['check'])).stderr).to.contain(message)
    const { stderr } = await browserProject({ steps: 'definePlaywright(playwright.chromium)' }).cli(['check'])
    expect(stderr).to.contain("takes Playwright's whole module first")
  })
})
