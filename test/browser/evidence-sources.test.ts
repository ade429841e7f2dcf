// What pages and API clients tell of a failure, what they must not tell, and the contexts that a suite opens itself.
import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { browserProject, LAUNCH, textsOf } from '../support/browser'
import { occurrences, scenarios } from '../support/project'

// Each secret is put together as the suite runs, since a report may quote the steps' source.
const TROUBLE = `
  const secret = (name) => ['planted', name].join('_')
  const MIRROR = '<input disabled id=off type=password><input id=on name=pw oninput="this.setAttribute(\\'value\\', this.value); this.dataset.copy = this.value; this.disabled = true">'
  // Playwright's first look at a page loads its scripts, which need not fit into a short timeout.
  const show = async (page, html) => { await page.setContent(html); await page.locator('input').first().waitFor() }
  const loginOf = {
    async mirror(page) { await page.setContent(MIRROR); await page.fill('#on', secret('a" b="c; token=' + secret('rest'))); await page.click('#on', { timeout: 1000 }) },
    bearer: (page) => page.request.get('/drop', { headers: { authorization: 'Bearer ' + secret('bearer'), 'x-api-key': secret('key') } }),
    link: (page) => page.goto('/drop?token=' + secret('token') + '&k=' + secret('nameless')),
    async noisy(page) {
      await page.goto('/login')
      await page.getByLabel('Password').pressSequentially(secret('typed'))
      await page.evaluate('console.error("Refused " + document.forms[0].password.value), fetch("/refuse").then((it) => it.text())')
      throw new Error('no welcome')
    },
  }
  Given("ada's call fails", async ({ actor }) => (await actor('ada')).request.get('/drop'))
  Given("ada's call fails unwatched", async ({ actor }) => { void (await actor('ada')).request.get('/drop'); await sleep(10000, null, { ref: false }) })
  Given("ada's call is printed", async ({ actor }) => { await (await actor('ada')).request.get('/drop').catch(console.log); assert.fail() })
  Given("ada's call is expected to be fine", async ({ actor }) => playwright.expect(await (await actor('ada')).request.get('/refuse')).toBeOK())
  Given('the address holds a token', async ({ page }) => { await page.goto('/?access_token=' + secret('query') + '#id_token=' + secret('hash')); assert.equal(page.url(), '/') })
  Given('a password cannot be typed', async ({ page }) => { await show(page, MIRROR); await page.fill('#off', secret('field'), { timeout: 1000 }) })
  Given('a password is compared', async ({ page }) => { await page.setContent(MIRROR.replace('id=on', 'id=password')); await page.fill('#password', secret('received')); await playwright.expect(page.locator('#password')).toHaveValue(secret('expected'), { timeout: 1000 }) })
  Given('a name cannot be typed', async ({ page }) => { await show(page, '<input disabled>'); await page.fill('input', 'Ada', { timeout: 1000 }) })
  Given('the page has trouble', ({ page }) => page.evaluate(
    'console.log("chatter"), console.error("no basket"), fetch("/fine").then(() => fetch("/refuse", { method: "POST" })).then((it) => it.text()).then(() => fetch("/drop")).catch(() => {})'))
  Given('the API refuses', ({ request }) => request.post('/refuse', { data: { item: 'tea', password: secret('body') } }))`

describe('what Playwright adds to a failure', () => {
  for (const [version, workers] of [
    [12, 0],
    [13, 1],
  ]) {
    it(`tells the cause and no secret (Cucumber ${version}, --parallel ${workers})`, async () => {
      const expected = {
        "ada's call fails": /apiRequestContext.get: socket hang up[^]*- cookie: \*\*\*/,
        "ada's call fails unwatched": /- cookie: \*\*\*/,
        "ada's call is printed": /Failed/,
        "ada's call is expected to be fine": /toBeOK[^]*cookie: \*\*\*/,
        'mirror is logged in': /"mirror" could not log in: TimeoutError[^]*value="\*\*\*"/,
        'bearer is logged in': /"bearer" could not log in[^]*- authorization: \*\*\*/,
        'link is logged in': /"link" could not log in[^]*\/drop\?token=\*\*\*/,
        'noisy is logged in': /no welcome[^]*Console error: Refused \*\*\*[^]*→ 422[^]*The login page is at \S+\/login/,
        'the address holds a token': /The page is at \S+\?access_token=\*\*\*/,
        'a password cannot be typed': /fill\("\*\*\*"\)/,
        'a password is compared': /toHaveValue[^]*Received: +"\*\*\*"/,
        'a name cannot be typed': /fill\("Ada"\)/,
        'I open /; the page has trouble; a failure':
          /^(?![^]*(chatter|\/fine))(?=[^]*Console error: no basket)(?=[^]*POST \S+\/refuse → 422[^]*no stock)(?=[^]*GET \S+\/drop failed: net::)/,
        'the API refuses; a failure':
          /^(?![^]*refuse →[^]*refuse →)[^]*POST \S*\/refuse → 422.*ms[^]*"tea"[^]*no stock/,
      }
      const { run, folder } = browserProject({
        version,
        module: '@playwright/test',
        options: "screenshot: 'off', logIn: (page, name) => (loginOf[name] ?? logIn)(page, name)",
        steps: TROUBLE,
        feature: scenarios(...Object.keys(expected)),
      })
      const result = await run([
        '--parallel',
        String(workers),
        '--format',
        'html:report.html',
        '--format',
        'junit:report.xml',
      ])
      expect(result.statuses, result.output).to.eql(Array(14).fill('FAILED'))
      Object.values(expected).forEach((pattern, index) => {
        const scenario = result.scenarios[index]
        const told = [...scenario.errors, ...textsOf(scenario)].join('\n')
        expect(told, told).to.match(pattern)
      })
      const reports = ['report.html', 'report.xml', 'messages.ndjson'].map((file) =>
        readFileSync(join(folder, file), 'utf8'),
      )
      const leaks = [result.output, ...reports]
        .join('\n')
        .split('\n')
        .flatMap((line) => /(planted_|ada-cookie|hunter2).{0,80}/.exec(line)?.[0] ?? [])
      expect(leaks).to.eql([])
    })
  }

  it('has a trace for each context and client, whoever opens or closes it', async () => {
    const steps = `
      const second = definePlaywright(playwright, { launch: ${JSON.stringify(LAUNCH)}, trace: 'retain-on-failure' })
      const kept = defineBean({ scope: 'singleton', mutable: true, inject: [beans.browser], useFactory: (browser) => browser.newContext() })
      const tidy = defineBean({ scope: 'scenario', inject: [Container], useFactory: () => [], dispose: (list) => list[0].close() })
      const more = stepsWith({ other: second.page, kept, tidy, browser: beans.browser })
      more.Given('the second browser is used', ({ other }) => other.setContent('Second'))
      more.Given("a worker's context is used", ({ kept }) => kept.newPage())
      more.Given('a bean will close a context', async ({ tidy, browser }) => void tidy.push(await browser.newContext()))
      Given('the context is closed', ({ context }) => context.close())
      Given('the client is used and disposed', async ({ request }) => { await request.get('/'); await request.dispose() })
      Given('a page is opened and closed', async ({ browser }) => (await browser.newPage()).close())
      let left
      Given('a context is left open', async ({ browser }) => (left = await (await browser.newContext()).newPage()).setContent('Left'))
      Given('it is still there', async () => assert.equal(await left.textContent('body'), 'Left'))
      Given('the suite traces by itself', async ({ browser }) => {
        const context = await browser.newContext()
        await context.tracing.start()
        await context.tracing.stop({ path: 'own.zip' })
        await context.close()
      })
      After('@context', ({ context }) => context.close())
      After('@browser', ({ browser }) => browser.close())`
    const expected = {
      'I open /; the context is closed; a failure': [1, 0],
      '@context I open /; the second browser is used; a failure': [2, 2],
      'the client is used and disposed; a failure': [1, 0],
      'a page is opened and closed; a failure': [1, 0],
      'a context is left open; a failure': [1, 1],
      "it is still there; a worker's context is used; a bean will close a context; the suite traces by itself": [0, 0],
      '@browser I open /; a failure': [1, 1],
      'I open /; the context is closed': [0, 0],
    }
    const feature = scenarios(...Object.keys(expected))
    const { run, folder } = browserProject({ steps, feature, options: "trace: 'retain-on-failure'" })
    const result = await run()
    const named = result.scenarios.map((it) => textsOf(it).flatMap((text) => /show-trace (.*)/.exec(text)?.[1] ?? []))
    const pictures = result.scenarios.map((it) => textsOf(it).filter((text) => text === 'image/png').length)
    expect(
      named.map((files, index) => [files.length, pictures[index]]),
      result.output,
    ).to.eql(Object.values(expected))
    expect(
      result.scenarios.map(({ errors }) => errors.length),
      result.output,
    ).to.eql([1, 1, 1, 1, 1, 0, 1, 0])
    expect(named.flat().sort()).to.eql(
      readdirSync(join(folder, 'test-results'))
        .map((file) => `test-results/${file}`)
        .sort(),
    )
    const traceIn = (file) => execFileSync('unzip', ['-p', join(folder, file), '*.trace'], { encoding: 'utf8' })
    expect(traceIn(named[0][0])).to.contain('* I open /')
    expect(traceIn(named[2][0])).to.contain('* the client is used').and.contain('"fetch"')
    expect(traceIn('own.zip')).to.contain('context-options')
    expect(occurrences(result.stderr, 'Fix:'), result.stderr).to.equal(1)
    expect(result.stderr).to.match(
      /The step "\* a context is left open" \(features\/a.feature:\d+\) opened a browser context/,
    )
  })
})
