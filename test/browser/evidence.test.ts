// What a failure leaves in the report and on the disk.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect } from 'chai'
import { chromium } from 'playwright-core'
import { browserProject, LAUNCH, textsOf } from '../support/browser'
import { ROOT } from '../support/helpers'
import { everywhere, execute, occurrences, scenarios } from '../support/project'

const unzip = (file, part) => execFileSync('unzip', ['-p', file, part], { encoding: 'utf8' })

describe('a failure in the browser', () => {
  everywhere(
    "stands at its step in the HTML report, in Playwright's words",
    async (version, args) => {
      const steps = `
        // Playwright's first look at a page loads its scripts, and no timeout cuts that short.
        Given('the page has been looked at', ({ page }) => playwright.expect(page.locator('body')).toBeAttached({ timeout: 20000 }))
        Given('I expect a missing text', { timeout: 2000 }, ({ page }) => playwright.expect(page.getByText('Missing')).toBeVisible())
        Given('the API hangs', { timeout: 1500 }, ({ request }) => request.get('/hang'))
        Before('@hook', async ({ page }) => { await page.goto('/'); assert.fail() })`
      const feature = scenarios(
        'ada is logged in; I open /broken; I press a missing button',
        'the page has been looked at; I expect a missing text',
        'the API hangs',
        '@hook I open /',
      )
      const { run, folder } = browserProject({ version, module: '@playwright/test', steps, feature })
      const result = await run([...args, '--format', 'html:report.html'], { FORCE_COLOR: '1', DEBUG_COLORS: '1' })
      const [button, text, api, hook] = result.scenarios
      expect(button.errors[0]).to.match(/locator.click: Timeout \d+ms exceeded[^]*name: 'Missing'/)
      expect(text.errors[0]).to.contain('toBeVisible')
      expect(api.errors[0]).to.match(/apiRequestContext.get: Timeout/)
      expect(JSON.stringify(result.messages.filter((it) => it.testStepFinished))).not.to.match(
        /\\u001b|function timed out/,
      )
      expect(textsOf(button).join('\n')).to.match(
        /^image\/png\nimage\/png\nWhat happened[^]*Uncaught in the page: Error: page exploded[^]*ada +The page is at http:[^]*page +The page is at http:\S+\/broken/,
      )
      expect(textsOf(hook)).to.include('image/png')
      const hooks = result.messages.flatMap(({ hook }) =>
        /^(BEFORE|AFTER)_TEST_(CASE|STEP)$/.test(hook?.type) ? [hook.name] : [],
      )
      expect(hooks.filter(Boolean).sort()).to.eql(['Close the scenario scope', 'Open the scenario scope'])

      const browser = await chromium.launch(LAUNCH)
      try {
        const page = await browser.newPage()
        await page.goto(`file://${folder}/report.html`)
        const step = page
          .locator('li', { hasText: 'I press a missing button' })
          .filter({ hasText: 'locator.click' })
          .last()
        await step.waitFor()
        expect([await step.locator('img').count(), (await step.textContent()).includes('page exploded')]).to.eql([
          2,
          true,
        ])
        if (process.env.PICTURE)
          await page.screenshot({ path: `${process.env.PICTURE}-${version}.png`, fullPage: true })
      } finally {
        await browser.close()
      }
    },
    { workers: [0] },
  )

  it('has a trace for each first retry, by Gherkin step, under a name that stays text', async () => {
    const name = `../it's $(touch owned) \`x\` <é>`
    const feature = `Scenario: ${name}\nGiven ada is logged in\nWhen I open /\nThen a failure\n`.repeat(2)
    const { run, folder } = browserProject({ feature, options: `outputDir: "my 'traces"` })
    const result = await run(['--retry', '2', '--parallel', '2'])
    const commands = result.scenarios.flatMap((it) =>
      textsOf(it).flatMap((text) => /with: npx playwright show-trace (.*)/.exec(text)?.[1] ?? []),
    )
    const files = (await execute('sh', ['-c', `ls ${commands.join(' ')}`], folder)).stdout.trim().split('\n')
    expect(files.sort())
      .to.eql(
        readdirSync(join(folder, "my 'traces"))
          .map((file) => `my 'traces/${file}`)
          .sort(),
      )
      .and.have.length(4)
    expect(files[0]).to.match(/\/it-s-touch-owned-x-é-[\w-]+-1-ada\.zip$/)
    const trace = unzip(join(folder, files[0]), '*.trace')
    expect(trace.match(/(Given|When|Then) [\w /]+/g)).to.eql([
      'Given ada is logged in',
      'When I open /',
      'Then a failure',
    ])
    expect(trace + readFileSync(join(folder, 'messages.ndjson'), 'utf8')).not.to.match(/hunter2|stored-token/)
  })

  it('keeps videos and screenshots as the modes say', async () => {
    const options =
      "video: { mode: 'retain-on-failure', size: { width: 160, height: 120 }, fps: 10, speed: 2 }, screenshot: 'on', trace: 'off'"
    const steps = `Given('a moment', () => sleep(300))
      Given('it is closed', ({ context }) => context.close())`
    const { run, folder } = browserProject({
      options,
      steps,
      feature: scenarios(
        'I open /; a moment',
        'I open /; a moment; a failure',
        'I open /; a moment; it is closed; a failure',
      ),
    })
    // Playwright records through its own copy of ffmpeg, for which the system's stands in.
    const { revision } = require(join(ROOT, 'node_modules/playwright-core/browsers.json')).browsers.find(
      ({ name }) => name === 'ffmpeg',
    )
    const ffmpeg = join(folder, `browsers/ffmpeg-${revision}/ffmpeg-linux`)
    mkdirSync(dirname(ffmpeg), { recursive: true })
    symlinkSync('/usr/bin/ffmpeg', ffmpeg)
    const result = await run([], { PLAYWRIGHT_BROWSERS_PATH: join(folder, 'browsers') })
    const media = result.scenarios.map((it) => textsOf(it).filter((text) => /^\w+\/\w+$/.test(text)))
    expect(media, result.output).to.eql([['image/png'], ['image/png', 'video/webm'], ['video/webm']])
    const videos = readdirSync(join(folder, 'test-results'))
    expect(videos).to.have.length(2)
    expect((await execute('ffmpeg', ['-i', join('test-results', videos[0])], folder)).stderr).to.match(
      /160x120.* 10 (fps|tbr)/,
    )
    expect(occurrences(result.stderr, 'The option "video.speed" of definePlaywright has no effect')).to.equal(1)
  })
})
