// What a newcomer gets wrong first, and whether the output says what to write.
import { expect } from 'chai'
import { everywhere, occurrences, project, scenarios } from '../support/project'

const outputOf = async (steps, extra = {}, args = []) =>
  (await project({ steps, feature: scenarios('a step'), ...extra }).run(args)).output

describe('a first mistake gets its fix', () => {
  for (const name of ['Given', 'Before']) {
    it(`for Cucumber's ${name} as a decorator`, async () => {
      const imports = `import { ${name} } from '@cucumber/cucumber'; import { Steps } from 'cucumber-scenario-scope';`
      const steps = `@Steps() class S {\n  @${name}('@a') step() {} }`
      expect(await outputOf(steps, { imports, tsNode: true, register: false })).to.contain(
        `@${name} (steps.ts:2) is Cucumber's own function, which is no decorator.\nFix: import ${name} from 'cucumber-scenario-scope'`,
      )
    })
  }

  it("for the World's methods in a step class", async () => {
    const steps = `@Steps() class S { @Given('a step') async step() { this.attach('a') } @After() after() { this.log('a') } }`
    expect(await outputOf(steps))
      .to.match(
        /this.attach is not a function\s+Fix: this is not the World here. Inject Scenario, and call scenario.attach/,
      )
      .and.contain('call scenario.log')
  })

  it('for a missing inject list, with only what works on that compiler', async () => {
    const steps = `@Component() class Api {}\n@Steps() class S { constructor(api: Api) {} }`
    expect(await outputOf(steps)).to.contain('Fix: add inject: [...].\n')
  })

  it("for Playwright's name of the scenario scope", async () => {
    expect(await outputOf(`defineBean({ scope: 'test', useFactory: () => 1 })`)).to.contain("write scope: 'scenario'")
  })

  it('for a browser as a run bean', async () => {
    const steps = `
      const browser = defineBean({ scope: 'run', useFactory: () => ({ async newPage() { return { goto() {} } }, version() {} }) })
      const { Given, After } = stepsWith({ browser })
      Given('a step', ({ browser }) => browser.newPage())
      After(({ browser }) => browser.version())`
    expect(occurrences(await outputOf(steps), 'make it a singleton')).to.equal(2)
  })

  everywhere(
    'for a fixed port in every worker',
    async (version, args) => {
      const steps = `
        const taken = require('node:net').createServer().listen(0, '127.0.0.1').unref()
        const listen = async () => {
          while (!taken.address()) await sleep(5)
          await new Promise((resolve) => require('node:net').createServer().listen(taken.address().port, '127.0.0.1', resolve))
        }
        const server = defineBean({ scope: process.env.WAY === 'run' ? 'run' : 'singleton', useFactory: () => process.env.WAY === 'run' ? Promise.reject(Object.assign(new Error('EADDRINUSE'), { code: 'EADDRINUSE' })) : listen() })
        stepsWith({ server }).Given('a step', ({ server }) => {})
        if (process.env.WAY === 'hook') cucumber.BeforeAll(listen)`
      const { run } = project({ version, steps, feature: scenarios('a step') })
      for (const WAY of ['bean', 'hook', 'run']) {
        const { output } = await run(args, { WAY })
        expect(
          [output.includes('EADDRINUSE'), /each worker has its own .* scope: 'run', or listen on port 0/.test(output)],
          output,
        ).to.eql([true, WAY !== 'run'])
      }
    },
    { workers: [1] },
  )

  it('for /register among the patterns of files', async () => {
    const steps = `cucumber.Given('a step', function () { this.get(StoryContext) })`
    const config = { import: ['cucumber-scenario-scope/register'] }
    const { run, cli } = project({ steps, feature: scenarios('a step'), register: false, config })
    const fix = "Fix: write requireModule: ['cucumber-scenario-scope/register']"
    expect([occurrences((await run()).stderr, fix), occurrences((await cli(['check'])).stderr, fix)]).to.eql([1, 1])
    const installed = await outputOf(`${steps}\nstepsWith({})`, { register: false })
    expect(installed).to.contain("put 'cucumber-scenario-scope/register' in requireModule").and.not.contain(fix)
  })

  it('for bean() before the shape is declared', async () => {
    const steps = `
      const ADD = token('add'), add = bean(ADD)
      defineBean({ provide: ADD, shape: 'function', useFactory: () => () => 1 })
      cucumber.Given('a step', () => add())`
    expect(await outputOf(steps)).to.match(
      /bean\(\) \(steps.js:\d+\) was called before add \(steps.js:\d+\) was declared with shape: 'function'/,
    )
  })
})
