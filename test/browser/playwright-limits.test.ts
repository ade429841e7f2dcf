// Time limits, and what is still going on when a step or a scenario ends.
import { expect } from 'chai'
import { ACROSS_STEPS, browserProject, processMark } from '../support/browser'
import { occurrences, scenarios } from '../support/project'

describe('calls of Playwright', () => {
  it("may outlive their step, keep the user's limits, and otherwise give up before the step", async () => {
    const steps = `${ACROSS_STEPS}
      Given('slow calls are begun', { timeout: 2000 }, ({ page, request }) => {
        const button = page.getByText('Later')
        pending.push(button.click(), button.waitFor(), playwright.expect(button).toBeVisible({ timeout: 20000 }), request.get('/slow?ms=2200'))
      })
      const limitOf = (page) => page._timeoutSettings.timeout({}).timeout
      Given('there is no limit', { timeout: -1 }, ({ page, context }) => {
        const limits = [limitOf(page)]
        for (const limit of [120000, 0]) limits.push((context.setDefaultTimeout(limit), limitOf(page)))
        assert.deepEqual(limits, [30000, 120000, 0])
      })
      Given('the step is long', { timeout: 90000 }, ({ page }) => assert(limitOf(page) > 60000))
      Given('the page has a limit of {int}', { timeout: 2000 }, ({ page }, limit) => (page.setDefaultTimeout(limit), page.click('#missing')))
      Given('a navigation has a long limit', { timeout: 2000 }, ({ page, context }) => (context.setDefaultNavigationTimeout(60000), page.goto('/hang')))
      Given('a wait is begun', ({ page }) => void (pending = page.waitForEvent('download')))
      Given('it is awaited in vain', { timeout: 4000 }, () => pending)
      Given('a timeout is caught', { timeout: 2000 }, ({ page }) => assert.rejects(page.click('#missing'), playwright.errors.TimeoutError))
      Given('handlers are at work', async ({ page, context }) => {
        const begun = []
        const late = (work) => { let begin; begun.push(new Promise((resolve) => (begin = resolve))); return async (it) => { begin(); await work(it) } }
        const closed = new Promise((resolve) => page.once('close', resolve))
        const forward = async (route) => route.fulfill({ response: await route.fetch({ url: new URL('/hang', page.url()).href }) })
        await page.route('**/a', late(forward))
        await context.route('**/b', late(forward))
        await page.route('**/c', late(forward), { times: 1 })
        page.on('request', late(() => closed.then(() => page.title())))
        await page.evaluate('for (const path of "abc") void fetch(path)')
        await Promise.all(begun)
      })
      Given('a route is taken away', async ({ page }) => {
        const handler = (route) => route.fulfill({ body: 'Routed' })
        await page.route('**/*', handler)
        await page.unroute('**/*', handler)
        assert.match(await (await page.goto('/')).text(), /nobody/)
      })
      Given('a handler throws in time', async ({ page }) => { await page.route('**/*', () => assert.fail('in the handler')); await page.goto('/').catch(() => {}) })`
    const expected = {
      'I open /; waits are begun; slow calls are begun; they end much later': /^PASSED$/,
      'the step is long; there is no limit': /^PASSED$/,
      'the page has a limit of 60000': /page.click: Timeout 1500ms exceeded[^]*waiting for locator\('#missing'\)/,
      'the page has a limit of 100': /page.click: Timeout 100ms exceeded/,
      'a navigation has a long limit': /page.goto: Timeout 1500ms exceeded[^]*navigating to/,
      'a wait is begun; it is awaited in vain': /page.waitForEvent: Timeout \d+ms exceeded[^]*"download"/,
      'a timeout is caught': /^PASSED$/,
      'I open /; handlers are at work': /^PASSED$/,
      'a route is taken away': /^PASSED$/,
      'a handler throws in time': /in the handler/,
    }
    const feature = scenarios(...Object.keys(expected))
    const run = await browserProject({ module: '@playwright/test', steps, feature }).run()
    expect(run.scenarios).to.have.length(10)
    Object.values(expected).forEach((pattern, index) => {
      const { status, errors, name } = run.scenarios[index]
      expect(errors.join('\n') || status, name).to.match(pattern)
    })
    expect(run.stderr).to.equal('')
  })

  it('go to a new browser once one has frozen, with or without a page in it', async () => {
    const steps = `
      const freeze = async (browser) => {
        const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo')
        process.kill(processInfo.find(({ type }) => type === 'browser').id, 'SIGSTOP')
      }
      Given('the browser freezes', ({ browser }) => freeze(browser))
      Given('it freezes with a page', async ({ browser, page }) => { await freeze(browser); assert.fail() })`
    const { env, left } = processMark()
    const after = (step, version, workers) => {
      const feature = scenarios(step, 'I open /', 'ada is logged in')
      const options = "trace: 'retain-on-failure'"
      return browserProject({ version, steps, feature, options }).run(['--parallel', workers], env)
    }
    // Side by side, since both mostly wait.
    const runs = await Promise.all([after('it freezes with a page', 12, '0'), after('the browser freezes', 13, '1')])
    const output = runs.map(({ output }) => output).join('\n')
    expect(
      runs.map((run) => run.scenarios.map(({ errors }) => errors.length)),
      output,
    ).to.eql([
      [1, 0, 0],
      [0, 0, 0],
    ])
    expect([occurrences(output, 'so it was given up'), await left()], output).to.eql([2, []])
  })
})
