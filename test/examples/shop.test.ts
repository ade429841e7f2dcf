// The shop of examples/database: what its failures tell, and the same suite with a World. Needs Chromium and PostgreSQL.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect } from 'chai'
import { chromium } from 'playwright-core'
import { LAUNCH, processMark } from '../support/browser'
import { ROOT } from '../support/helpers'
import { succeed } from '../support/installed'
import { MISTAKES, shop } from './shop'

const { env: MARK, left } = processMark()

describe('a mistake in the application', () => {
  const runs = {}

  // Two of them wait for a step's timeout, so they all run at once.
  before(() =>
    Promise.all(
      Object.entries(MISTAKES).map(async ([name, { edit, scenario }]) => {
        const { folder, run } = shop({ edit })
        runs[name] = { folder, ...(await run('database', ['--name', scenario], MARK)) }
      }),
    ),
  )
  after(async () => expect(await left()).to.eql([]))

  const tells = (title, name, lines) =>
    it(`is told on the console: ${title}`, () => {
      const { code, stdout, output } = runs[name]
      expect([code, stdout.includes('1 scenario (1 failed)')], output).to.eql([1, true])
      for (const line of lines) expect(stdout).to.match(line)
      expect(output).not.to.match(/correct horse|[\da-f]{8}-[\da-f]{4}-/)
    })

  tells('a rejected request', 'rejected', [
    /When Ada orders 10 packs of Assam +← failed\n.*POST \S+\/api\/orders → 422/,
    /sent \{"tea":"Assam","packs":10\}\n.*"packs must be 1 or more"/,
  ])
  tells('a 500 with a stack in the log', 'crashed', [
    /POST \S+\/api\/orders → 500/,
    /app +error: column "title" does not exist\n( +at .*\n)* +at .*app\/server\.js:\d+/,
  ])
  tells('a wrong row', 'wrongRow', [/teas.*"stock":10.*"stock":12/, /sessions.*"token":"?\*\*\*"?,"customer_id":1/])
  tells('a script error in the page', 'script', [
    /page .*Cannot read properties of undefined \(reading 'valueAsNumber'\)/,
    /\/shop\.js:\d+/,
  ])
  tells('a job that never finishes', 'job', [
    /app +A confirmation failed: No recipients defined/,
    /confirmations.*"order_id":1,"attempts":\d+/,
    /After hook \(Wait for the background job\) +← failed/,
  ])

  it('is told in the HTML report, at the failed step and beside a screenshot', async () => {
    const browser = await chromium.launch(LAUNCH)
    try {
      const page = await browser.newPage()
      await page.goto(pathToFileURL(join(runs['script'].folder, 'database/reports/cucumber.html')).href)
      // The innermost item with the error is the step. Its attachments are items of their own.
      const step = page.getByRole('listitem').filter({ hasText: 'waiting for getByText' }).last()
      await step.getByText('What happened', { exact: true }).first().click()
      await step.getByText("reading 'valueAsNumber'").first().waitFor()
      await step.getByText('Attached Image').click()
      await step.locator('img').waitFor()
    } finally {
      await browser.close()
    }
  })
})

describe('beside a World', () => {
  afterEach(async () => expect(await left()).to.eql([]))

  it('our suite passes in parallel on Cucumber 13, under the strict audit', async () => {
    const env = { ...MARK, SCENARIO_SCOPE_AUDIT: 'strict' }
    const { code, stdout, stderr } = await shop({ version: 13 }).run('database', ['--parallel', '2'], env)
    expect([code, stdout.includes('9 scenarios (9 passed)'), stderr], stdout).to.eql([0, true, ''])
  })

  describe("the World's suite", () => {
    before(function () {
      if (!process.env.DATABASE_URL && !process.env.CI) this.skip()
    })

    it('compiles, and passes the same scenarios in parallel', async () => {
      const { folder, run } = shop()
      await succeed(process.execPath, [require.resolve('typescript/bin/tsc')], join(folder, 'beside-a-world'))
      const { code, output } = await run('beside-a-world', ['--parallel', '2'], MARK)
      expect([code, output.includes('9 scenarios (9 passed)')], output).to.eql([0, true])
    })

    it('also captures the calls, the log and the rows of a failure, without the password', async () => {
      const { edit, scenario } = MISTAKES.crashed
      const { stdout } = await shop({ edit }).run('beside-a-world', ['--name', scenario], MARK)
      for (const text of ['1 scenario (1 failed)', '→ 500', 'column "title" does not exist', '"stock":10'])
        expect(stdout).to.contain(text)
      expect(stdout).not.to.contain('correct horse')
    })
  })

  it('the docs give the lines of both', () => {
    const linesIn = (example, isCounted) => {
      const folder = join(ROOT, 'examples', example, 'steps')
      const sources = readdirSync(folder)
        .filter(isCounted)
        .map((file) => readFileSync(join(folder, file), 'utf8'))
      return sources.join('').match(/^ *(?!\/[/*])\S/gm).length
    }
    const sink = linesIn('database', (file) => file === 'mail-sink.ts')
    // The World imports our mail sink, so that counts on both sides.
    const both = (isCounted) => [linesIn('beside-a-world', isCounted) + sink, linesIn('database', isCounted)]
    const [support, all] = [both((file) => !file.endsWith('.steps.ts')), both(() => true)]
    expect(support[1]).to.be.at.most(support[0] / 3)
    expect(all[1]).to.be.at.most((all[0] * 2) / 3)
    const page = readFileSync(join(ROOT, 'docs/reference/comparison.md'), 'utf8')
    for (const [world, ours] of [support, all]) expect(page).to.match(new RegExp(`\\| ${world} +\\| ${ours} +\\|`))
    // The README need not give the figures, but any that it gives have to be these.
    for (const [, ...counts] of readFileSync(join(ROOT, 'README.md'), 'utf8').matchAll(
      /(\d+)\slines\swith\sa\sWorld\sand\s(\d+)/g,
    ))
      expect([support, all]).to.deep.include(counts.map(Number))
  })
})
