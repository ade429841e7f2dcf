// The packed package beside installed versions of Playwright.
import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { ACROSS_STEPS, browserSuite, STORED_LOGINS } from '../support/browser'
import { CLEAN_PATH, npmInstall, outsideFolder, succeed, tarball, tool } from '../support/installed'
import { compile, execute, occurrences, PRELUDE, scenarios } from '../support/project'

describe('Playwright', () => {
  // The first is the oldest that is tested. The second saves an IndexedDB, and cannot restore one in an open context.
  for (const version of ['1.49', '1.58']) {
    it(`${version} keeps logins out of its traces, lets waits outlive a step and gives up before the step`, async () => {
      const { imports, steps } = browserSuite({
        options: "trace: 'on', logIn: (page, name) => (name === 'ada' ? logIn : logInByName)(page, name)",
        steps: `${STORED_LOGINS}${ACROSS_STEPS}
          Given('the page has a long limit', ({ page }) => page.setDefaultTimeout(60000))
          Given('the API hangs', { timeout: 2000 }, ({ request }) => request.get('/hang', { headers: { cookie: 'id=' + 'kept-secret' } }))`,
      })
      const feature = scenarios(
        'ada is logged in; the login of session is there',
        'ada is logged in; the page has a long limit; I press a missing button',
        'I open /; waits are begun; they end much later',
        'the API hangs',
        'the login of database is there',
      )
      const folder = outsideFolder({
        'features/steps.js': compile(PRELUDE + imports + steps),
        'features/a.feature': `Feature: A\n${feature}`,
      })
      await npmInstall(folder, [await tarball(), '@cucumber/cucumber@12.9', `playwright-core@${version}`])
      const { output } = await execute('npx', ['cucumber-js', '--format', 'message:report.ndjson'], folder, {
        PATH: CLEAN_PATH,
        EVENTS: 'events.txt',
      })
      const losesDatabases = version === '1.49'
      expect(output, output)
        .to.contain(losesDatabases ? '5 scenarios (3 failed, 2 passed)' : '5 scenarios (2 failed, 3 passed)')
        .and.contain('locator.click: Timeout')
        .and.contain('apiRequestContext.fetch: ')
        .and.not.contain('kept-secret')
      expect(output.includes('Fix: use Playwright 1.51 or later.')).to.equal(losesDatabases)
      expect(occurrences(readFileSync(join(folder, 'events.txt'), 'utf8'), 'login ada')).to.equal(1)
      expect(readFileSync(join(folder, 'report.ndjson'), 'utf8')).to.contain('npx playwright-core show-trace')
      const traceOf = (name) => {
        const file = readdirSync(join(folder, 'test-results')).find((file) => file.endsWith(`-${name}.zip`))
        return execFileSync('unzip', ['-p', join(folder, 'test-results', file), '*.trace'], { encoding: 'utf8' })
      }
      expect(traceOf('ada')).to.contain('* ada is logged in').and.not.contain('stored-token')
      expect(traceOf('session') + traceOf('database')).not.to.contain('kept-secret')
      expect(traceOf('request')).to.contain('/hang')
    })
  }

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
