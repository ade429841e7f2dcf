// The packed package beside installed versions of Playwright.
import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { browserSuite } from '../support/browser'
import { CLEAN_PATH, npmInstall, outsideFolder, succeed, tarball, tool } from '../support/installed'
import { compile, execute, PRELUDE, scenarios } from '../support/project'

describe('Playwright', () => {
  it('1.49, the oldest that is tested, logs in once, traces by step and gives up before the step', async () => {
    const { imports, steps } = browserSuite({ options: "trace: 'on'" })
    const folder = outsideFolder({
      'features/steps.js': compile(PRELUDE + imports + steps),
      'features/a.feature': `Feature: A\n${scenarios('ada is logged in', 'ada is logged in; I press a missing button')}`,
    })
    await npmInstall(folder, [await tarball(), '@cucumber/cucumber@12.9', 'playwright-core@1.49'])
    const { output } = await execute('npx', ['cucumber-js', '--format', 'message:report.ndjson'], folder, {
      PATH: CLEAN_PATH,
      EVENTS: 'events.txt',
    })
    expect(output, output).to.contain('2 scenarios (1 failed, 1 passed)').and.contain('locator.click: Timeout')
    expect(readFileSync(join(folder, 'report.ndjson'), 'utf8')).to.contain('npx playwright-core show-trace')
    const ofAda = readdirSync(join(folder, 'test-results')).find((file) => file.endsWith('-ada.zip'))
    const trace = execFileSync('unzip', ['-p', join(folder, 'test-results', ofAda), '*.trace'], { encoding: 'utf8' })
    expect(trace).to.contain('* ada is logged in').and.not.contain('stored-token')
  })

  it('passes at once after init --playwright, with its types, under pnpm', async () => {
    const folder = outsideFolder({})
    const env = { PATH: `${await tool('pnpm@10')}:${CLEAN_PATH}` }
    const pnpm = (...args) => succeed('pnpm', args, folder, env)
    const packages = ['@cucumber/cucumber@12.9', '@playwright/test@1.66', 'tsx@4', 'typescript@6.0', '@types/node@20']
    await pnpm('add', '-D', '--prefer-offline', await tarball(), ...packages)
    expect((await pnpm('exec', 'scenario-scope', 'init', '--playwright')).stdout).to.contain(
      'pnpm exec playwright install chromium',
    )
    await pnpm('exec', 'tsc')
    expect((await pnpm('exec', 'cucumber-js', '--parallel', '2')).stdout).to.contain('2 scenarios (2 passed)')
  })
})
