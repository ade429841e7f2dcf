// Needs Chromium and ChromeDriver.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { CLEAN_PATH, npmInstall, outsideFolder, tarball } from '../support/installed'
import { execute, occurrences, scenarios } from '../support/project'
import { filesIn } from '../support/samples'

const RECORD = `const record = (event) => require('node:fs').appendFileSync('events.txt', event + '\\n')`

describe("WebdriverIO's Cucumber adapter", () => {
  const folder = outsideFolder({
    'wdio.conf.cjs': filesIn('docs/reference/other-tools.md')['wdio.conf.cjs'],
    'here.cjs': `${RECORD}
      const { bean, StoryContext } = require('cucumber-scenario-scope')
      exports.config = {
        ...require('./wdio.conf.cjs').config,
        logLevel: 'error',
        reporters: ['spec'],
        capabilities: [{
          browserName: 'chrome',
          'wdio:chromedriverOptions': { binary: '/usr/bin/chromedriver' },
          'goog:chromeOptions': {
            binary: '/usr/bin/chromium',
            args: ['--headless', '--disable-quic', '--disable-background-networking', ...(process.getuid() === 0 ? ['--no-sandbox'] : [])],
          },
        }],
        afterScenario: () => record('afterScenario ' + bean(StoryContext).keys()),
      }`,
    'tsconfig.json': JSON.stringify({ compilerOptions: { experimentalDecorators: true } }),
    'features/a.feature': `Feature: A\n${scenarios('I visit one', 'I visit two')}`,
    'step-definitions/visit.steps.ts': `
      import { browser } from '@wdio/globals'
      import { After, bean, Before, Given, PreDestroy, Steps, StoryContext } from 'cucumber-scenario-scope'
      ${RECORD}
      if (process.env.MISWIRED) bean(class Absent {})
      @Steps({ inject: [StoryContext] }) class Visit {
        constructor(private story: StoryContext) {}
        @Before({ order: 2 }) second() { record('second') }
        @Before({ order: 1 }) first() { record('first ' + this.story.keys()) }
        @Given('I visit {word}') async visit(title: string) {
          await browser.url('data:text/html,<title>' + title + '</title>')
          this.story.put(await browser.getTitle(), true)
        }
        @After({ order: 1 }) last() { record('last') }
        @PreDestroy() dispose() { record('disposed') }
      }`,
  })
  const wdio = (env = {}) => execute('npx', ['wdio', 'run', 'here.cjs'], folder, { PATH: CLEAN_PATH, ...env })

  before(async () => {
    const packages = ['cli', 'local-runner', 'cucumber-framework', 'spec-reporter'].map((name) => `@wdio/${name}@9`)
    await npmInstall(folder, [await tarball(), ...packages, '@cucumber/cucumber@10'])
  })

  it('runs step classes in a real browser, with its own hooks inside the scope', async () => {
    const { code, output } = await wdio()
    expect(code, output).to.equal(0)
    expect(readFileSync(join(folder, 'events.txt'), 'utf8').trimEnd().split('\n')).to.eql(
      ['one', 'two'].flatMap((title) => ['first ', 'second', `afterScenario started,${title}`, 'last', 'disposed']),
    )
  })

  it('shows a failed start-up check', async () => {
    const { code, output } = await wdio({ MISWIRED: '1' })
    expect([code, occurrences(output, 'No bean provides Absent') > 0], output).to.eql([1, true])
  })
})
