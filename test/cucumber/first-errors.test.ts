import { expect } from 'chai'
import { everywhere, occurrences, project, scenarios } from '../support/project'

const PROBLEM = 'No bean provides Ledger'
const broken = (version, files = {}) =>
  project({
    version,
    files,
    feature: scenarios('a step', 'a step'),
    steps: `class Ledger {}
      @Steps({ inject: [Ledger, value('port')] }) class Till { @Given('a step') step() {} }
      @Component() class Hooks { @BeforeAll() start() { record('hook') } @AfterAll() stop() { record('hook') } }`,
  })

describe('a failed start-up check', () => {
  const places = { versions: [10, 11, 12, 13], workers: [0, 2] }
  everywhere(
    'comes first, once, and without frames',
    async (version, args) => {
      const { code, stderr, output, events } = await broken(version).run(args)
      expect(stderr).to.match(/^WiringError: The start-up check found 2 problems:\n/)
      expect([code, occurrences(output, PROBLEM), occurrences(output, 'property port is not set'), events]).to.eql([
        1,
        1,
        1,
        [],
      ])
      expect(output).not.to.match(/^\s+at /m)
    },
    places,
  )

  everywhere(
    'is reported by a dry run',
    async (version, args) => {
      const { stderr, stdout } = await broken(version).run(['--dry-run', ...args])
      expect([stderr.startsWith('WiringError: '), occurrences(stderr, PROBLEM)]).to.eql([true, 1])
      expect(stdout).to.contain('2 scenarios (2 skipped)')
    },
    { workers: [0, 2] },
  )

  everywhere(
    'reaches a caller of runCucumber, whose process lives on',
    async (version, [, parallel]) => {
      const { stdout, stderr } = await broken(version, {
        'api.cjs': `const { loadConfiguration, runCucumber } = require('@cucumber/cucumber/api')
          loadConfiguration({ provided: { parallel: ${parallel} } })
            .then(({ runConfiguration }) => runCucumber(runConfiguration))
            .then(({ success }) => console.log('success', success), (error) => console.log('caught', error.cause.name, error.cause.problems.length))`,
      }).node(['api.cjs'])
      expect(stdout).to.contain(version === 12 && parallel === '0' ? 'caught WiringError 2' : 'success false')
      expect(occurrences(stdout + stderr, PROBLEM)).to.equal(1)
    },
    { workers: [0, 2] },
  )
})

describe('a decorator without its parentheses', () => {
  const run = (steps) => project({ steps, tsNode: true, feature: scenarios('a step') }).run()

  it("is refused at the user's line, with only the user's frames", async () => {
    const { code, stderr } = await run('\n// @ts-ignore\n@Steps\nclass Till {}')
    expect([code, stderr.split('\n')[0]]).to.eql([
      1,
      'DefinitionError: @Steps takes an object of options (steps.ts:3).',
    ])
    expect(stderr.match(/^ +at .*/gm).filter((frame) => !frame.includes('steps.ts'))).to.eql([])
  })

  it('gets a warning on a method, which is never called', async () => {
    const { code, stderr } = await run(`
      @Steps() class Till { @Given('a step') step() {}
        @Before
        open() {}
        @PreDestroy
        close() {} }`)
    expect([code, stderr.match(/@\w+ has no parentheses \S+/g)]).to.eql([
      0,
      ['@Before has no parentheses (steps.ts:4),', '@PreDestroy has no parentheses (steps.ts:6),'],
    ])
  })
})

describe('a World that has a container of its own', () => {
  it('keeps it under worldFactory, as the docs say', async () => {
    const { statuses, events } = await project({
      feature: scenarios('nothing', 'a container starts'),
      steps: `cucumber.setWorldConstructor(worldFactory(class extends cucumber.World { container = undefined }))
        cucumber.Given('nothing', () => {})
        cucumber.Given('a container starts', function () { this.container = { stop: () => record(this.get(Scenario).name) } })
        cucumber.After(function () { if (this.container) this.container.stop() })`,
    }).run()
    expect([statuses, events]).to.eql([['PASSED', 'PASSED'], ['a container starts']])
  })
})
