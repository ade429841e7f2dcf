import { join } from 'node:path'
import { expect } from 'chai'
import { chromium } from 'playwright-core'
import { LAUNCH } from '../support/browser'
import { CUCUMBER, project, scenarios } from '../support/project'

const NAME = '</script><img src=x onerror=alert(1)> <!--'

describe('the timeline', () => {
  let browser
  before(async () => (browser = await chromium.launch(LAUNCH)))
  after(() => browser.close())

  async function open(shop) {
    await shop.cli(['timings', 'messages.ndjson', '--html', 'out/timeline.html'])
    const page = await browser.newPage()
    const troubles = []
    page.on('pageerror', (error) => troubles.push(error)).on('dialog', (dialog) => troubles.push(dialog.message()))
    page.on('request', (request) => request.url().endsWith('timeline.html') || troubles.push(request.url()))
    await page.goto(`file://${join(shop.folder, 'out/timeline.html')}`)
    const press = async (...keys) => {
      for (const key of keys) await page.locator('canvas').press(key)
      return page.getByRole('status').textContent()
    }
    return { page, troubles, press }
  }

  it('gives details by keyboard and on hover, keeps names as text, and asks for nothing', async () => {
    const steps = `
      const cart = defineBean({ scope: 'scenario', useFactory: () => sleep(600, {}) })
      const { Given: step } = stepsWith({ cart, scenario: Scenario })
      step('shop', ({ cart }) => {})
      step('fail once', ({ scenario }) => assert.ok(scenario.attempt > 0, 'no luck'))`
    const shop = project({ steps, feature: `Scenario: ${NAME}\n* shop\n${scenarios('fail once')}` })
    await shop.run(['--retry', '1'], { SCENARIO_SCOPE_TIMINGS: 'true' })
    const { page, troubles, press } = await open(shop)
    expect(await press('ArrowRight'))
      .to.contain(NAME)
      .and.match(/Starting a bean: cart \(steps.js:\d+\)/)
    expect(await press('f'))
      .to.contain('"fail once" (features/a.feature:4): failed')
      .and.contain('no luck')
    expect(await press('+', 'ArrowRight', '0')).to.contain('passed on retry 1')
    const canvas = page.locator('canvas')
    const { width } = await canvas.boundingBox()
    // How far the first bar reaches depends on how long the later ones took.
    for (let x = width * 0.6; x > 0 && !(await press()).includes(NAME); x -= 10)
      await canvas.hover({ position: { x, y: 36 } })
    expect(await press()).to.contain(NAME)
    expect([troubles, await page.locator('img').count()]).to.eql([[], 0])
  })

  it('finds the one failure among 20,000 scenarios', async () => {
    const rows = Array.from({ length: 200 }, (_, row) => `|${row}|\n`).join('')
    const feature = (file) => `Feature: F\nScenario Outline: ${file}-<n>\n* number ${file} <n>\nExamples:\n|n|\n${rows}`
    const shop = project({
      imports: '',
      register: false,
      steps: `cucumber.Given('number {int} {int}', (file, row) => assert.ok(file !== 70 || row !== 7))`,
      files: Object.fromEntries(Array.from({ length: 100 }, (_, file) => [`features/${file}.feature`, feature(file)])),
    })
    await shop.node([CUCUMBER, '-f', 'summary', '-f', 'message:messages.ndjson'], {}, undefined, { timeout: 200_000 })
    const { troubles, press } = await open(shop)
    expect(await press('f', '+', '+', '+', 'ArrowRight')).to.contain('"70-8"')
    expect([await press('End'), troubles]).to.satisfy(([text]) => text.includes('"99-199"') && troubles.length === 0)
  })
})
