import { join } from 'node:path'
import { expect } from 'chai'
import { ROOT } from '../support/helpers'
import { compile, everywhere, occurrences, project, scenarios } from '../support/project'

const STEPS = `
  const directory = defineBean({ scope: 'scenario', async *useGenerator() {
    await sleep(80); record('+directory'); yield { prefix: 'id-' }; record('-directory') } })
  let tickets = 0
  const ticket = defineBean({ scope: 'prototype', useFactory: async () => { const number = ++tickets; await sleep(1); return { number } } })
  const user = defineParameterType({ name: 'user', regexp: /[A-Z]\\w+/, inject: [StoryContext], transformer: (story, name) => story.get(name) })
  const code = defineParameterType({ name: 'code', regexp: /#(\\w)(\\d+)/, inject: [directory, Scenario, ticket],
    async transformer({ prefix }, scenario, { number }, letter, digits) {
      assert.equal(this, scenario.world)
      return { text: prefix + letter + digits, number }
    } })
  const shade = defineParameterType({ name: 'shade', regexp: ['dark', 'light'] })
  const steps = stepsWith({ story: StoryContext, scenario: Scenario }, { types: [user, code, shade] })
  steps.Given('a user {word}', ({ story, scenario }, name) => story.put(name, { id: name.length + scenario.attempt }))
  steps.When('{user} opens {string}', ({ story }, user, path) => record(user.id + ' ' + story.fill(path)))
  steps.When('a table', ({ story }, table) => record(JSON.stringify(story.fill(table).hashes())))
  steps.When('{code} and {code} are {shade}', { timeout: 50 }, (_, one, other, shade) =>
    record([one.text, other.text, shade, one.number !== other.number].join()))
  cucumber.When('plain {user}', (user) => record('plain ' + user.id))
  @Steps({ inject: [StoryContext] }) class Methods {
    constructor(public story) {}
    @When('method {user} {string}') step(user, text) { record(user.id + ' ' + this.story.fill(text)) }
    @Then('a method waits', { timeout: 300 }) waits() { return eventually(() => assert.fail('never in a method')) }
  }

  const readyAt = (count) => () => { assert(--count <= 0, 'not yet'); return 'ready' }
  steps.Then('a function waits', async () => record(await eventually(readyAt(3))))
  steps.Then('a function waits in vain', { timeout: 310 }, () => eventually(() => assert.equal(1, 2), { timeout: 50_000 }))
  cucumber.Then('a plain step waits in vain', { timeout: 320 }, () => eventually(() => assert.fail('never in a plain step')))
  cucumber.Then('a try hangs', { timeout: 330 }, () => eventually(() => new Promise(() => {})))
  cucumber.Then('many wait', () => Promise.all(Array.from({ length: 20 }, () => eventually(readyAt(2)))))
  steps.Given('a wait begins', { timeout: 250 }, ({ story }) => story.put('wait', eventually(() => story.get('mail'))))
  steps.Then('it ends later', async ({ story }) => { await sleep(280); story.put('mail', 'mail came'); record(await story.get('wait')) })
  steps.Given('a wait is forgotten', () => void eventually(() => assert.fail()))
  steps.Given('time passes', () => sleep(20))
  cucumber.BeforeAll(async () => record(await eventually(readyAt(2))))`

describe('steps that use the story', () => {
  everywhere('get their arguments from beans, fill texts and tables, and wait', async (version, args) => {
    const feature = scenarios(
      'a user Ada; Ada opens "/users/${Ada.id}"; plain Ada; method Ada "\\${${Ada.id}}"; a table\n|id|\n|${Ada.id}|\n|\\${Ada.id}|',
      '#a1 and #b2 are dark',
      'a function waits; many wait; a wait begins; it ends later',
      'a wait is forgotten',
      'time passes',
      'a user Bob; Ada opens "/"',
      'a user Ada; Ada opens "${Ada.name}"',
      'a function waits in vain',
      'a plain step waits in vain',
      'a method waits',
      'a try hangs',
    )
    const run = await project({ version, steps: STEPS, feature }).run(args)
    expect(run.events, run.output).to.eql([
      ...['ready', '3 /users/3', 'plain 3', '3 ${3}', '[{"id":"3"},{"id":"${Ada.id}"}]'],
      ...['+directory', 'id-a1,id-b2,dark,true', '-directory', 'ready', 'mail came'],
    ])
    expect([run.code, run.statuses]).to.eql([
      1,
      [...Array(3).fill('PASSED'), 'FAILED', 'PASSED', ...Array(6).fill('FAILED')],
    ])
    const expected = [
      'StoryContext has nothing under "Ada". Keys present: "Bob".',
      'Cannot fill ${Ada.name}: Ada has no property "name". Its properties: "id".',
      '1 !== 2',
      'never in a plain step',
      'never in a method',
      'ran out of time before its first try had ended',
    ]
    run.scenarios.slice(5).forEach(({ errors }, index) => expect(errors.join()).to.contain(expected[index]))
    expect(run.output).not.to.match(/function timed out|MaxListeners/)
    expect(run.scenarios[3].errors.join()).to.match(/eventually \(steps.*was stopped.*It had not succeeded yet/)
    expect(occurrences(run.stderr, 'was stopped'), run.stderr).to.equal(0)
  })

  everywhere(
    'fail at a transformer that never ends, and at the line of a wrong path in a table',
    async (version, args) => {
      const steps = `${STEPS}
      configure({ startTimeout: 20 })
      defineParameterType({ name: 'stuck', regexp: /stuck/, transformer: () => new Promise(() => {}) })
      steps.When('it is {stuck}', () => record('called'))
      steps.When('a number of milliseconds', () => eventually(() => {}, 500))`
      const feature = scenarios(
        'it is stuck',
        'a user Ada; a table\n|${Ada.name}|',
        'a number of milliseconds',
        'time passes',
      )
      const run = await project({ version, steps, feature }).run(args)
      expect([run.code, run.statuses, run.events], run.output).to.eql([
        1,
        ['FAILED', 'FAILED', 'FAILED', 'PASSED'],
        ['ready'],
      ])
      const [stuck, table, number] = run.scenarios.map(({ errors }) => errors.join())
      expect(stuck).to.match(/The transformer of \{stuck\} \(steps.js:\d+\) took more than 20 ms.\nFix: .*startTimeout/)
      expect(table).to.match(/Cannot fill \$\{Ada.name\}.*\nFix: .*\n +at .*steps.js:\d+/)
      expect(number).to.contain('Fix: write eventually(check, { timeout: 500 }).')
    },
  )

  it('wait without limit in a step that has no timeout, and for the default time where no step is running', async () => {
    // The default wait is cut short, so that the test sees where it applies without sitting through it.
    const imports = `const { setTimeout: real } = globalThis
      globalThis.setTimeout = (fn, time) => real(fn, time === 4000 ? 1 : time)
      const { defineBean, eventually, stepsWith } = require('cucumber-scenario-scope');`
    const steps = `
      const never = defineBean({ scope: 'scenario', useFactory: async () => eventually(() => assert.fail('no server')) })
      const { Given } = stepsWith({ never })
      let tries = 0
      Given('no timeout', { timeout: -1 }, () => eventually(() => assert(++tries > 3)))
      Given('a long timeout', { timeout: 50_000 }, () => eventually(() => assert(++tries > 7)))
      Given('a bean waits', ({ never }) => {})`
    const feature = scenarios('no timeout', 'a long timeout', 'a bean waits')
    const run = await project({ imports, steps, feature, register: false }).run()
    expect(run.statuses, run.output).to.eql(['PASSED', 'PASSED', 'FAILED'])
    expect(run.scenarios[2].errors.join()).to.contain('no server')
  })

  everywhere(
    'take their own locks, and those of the beans of their parameter types',
    async (version, args) => {
      const steps = `
        const lockedBy = (option, name) => defineBean({ scope: 'scenario', [option]: name, useFactory: () => ({}) })
        const probes = Object.fromEntries(['till', 'group', 'shelf', 'stock'].flatMap((name) =>
          [[name, lockedBy('lock', name)], [name + '?', lockedBy('readLock', name)]]))
        // A plain step can reach a locked bean only if its scenario holds the lock.
        cucumber.Then('I note {word}', function (title) {
          const holds = (name) => { try { return this.get(probes[name]) } catch (error) { assert.equal(error.name, 'LockError') } }
          record(title + ': ' + Object.keys(probes).filter(holds).join(' '))
        })
        defineParameterType({ name: 'item', regexp: /tea/, inject: [probes.stock], transformer: (_, text) => text })
        cucumber.When('I count {item}', (_) => {})
        const steps = stepsWith({}, { readLock: 'group' })
        steps.When('a function', { lock: ['till'], readLock: 'shelf' }, () => {})
        steps.When('a function', { tags: '@other', lock: 'shelf' }, () => {})
        steps.When('a free function', () => {})
        @Steps({ lock: 'group' }) class Methods {
          @When('a method', { readLock: 'till' }) locked() {}
          @When('a free method') free() {}
          @When('a static method', { lock: 'shelf' }) static fixed() {}
        }`
      const feature = scenarios(
        'a function; I note function',
        '@other a function; I note tagged',
        'a free function; I note free-function',
        'a method; I note method',
        'a free method; I note free-method',
        'a static method; I note static',
        'I count tea; I note type',
        'I note nothing',
      )
      const suite = project({ version, steps, feature })
      const run = await suite.run(args)
      expect([run.code, run.events.toSorted()], run.output).to.eql([
        0,
        [
          'free-function: group?',
          'free-method: group group?',
          'function: till till? group? shelf?',
          'method: till? group group?',
          'nothing: ',
          'static: group group? shelf shelf?',
          'tagged: group? shelf shelf?',
          'type: stock stock?',
        ],
      ])
      if (version === 12)
        expect((await suite.cli(['graph'])).stdout)
          .to.match(/^Methods.locked \[step\] \S+ @read-lock:till$/m)
          .and.match(/^ParameterType "item" \[step\] \S+ @lock:stock$/m)
    },
    { workers: [2] },
  )

  it('have their mistakes reported before any scenario runs', async () => {
    const steps = `
      const type = { name: 'user', regexp: /Ada/ }
      for (const mistake of [
        () => defineParameterType({ name: 'user' }),
        () => defineParameterType({ ...type, inject: [StoryContext] }),
        () => defineParameterType({ ...type, transform: () => {} }),
        () => stepsWith({}, { types: [cucumber.defineParameterType({ name: 'plain', regexp: /plain/ })] }),
        () => stepsWith({}).Given('a step', { lock: 'two words' }, () => {}),
        () => Before({ lock: 'till' }),
      ]) assert.throws(mistake, (error) => !record(error.message.replace(/ \\(steps.js:\\d+\\)/, '').replace('\\n', ' ')))
      defineParameterType({ ...type, inject: [token('Directory')], transformer: (directory, name) => name })
      cucumber.Given('a step', () => record('ran'))`
    const run = await project({ steps, feature: scenarios('a step') }).run()
    expect(run.events.map((event) => event.split(' Fix: ')[0])).to.eql([
      'defineParameterType is incomplete.',
      'The parameter type {user} has inject, but no transformer to give the beans to.',
      'defineParameterType has no option "transform".',
      'The option "types" of stepsWith is invalid.',
      'The option "lock" of Given is invalid.',
      '@Before has no option "lock".',
    ])
    expect(run.events[3]).to.contain("imported from 'cucumber-scenario-scope' and not from Cucumber")
    expect(run.code).to.equal(1)
    expect(run.output).to.match(/MissingBeanError.*Directory[^]*ParameterType "user"[^]*steps.js:\d+/)
  })

  it('get snippets that name a parameter after its type, and take a table and a doc string', async () => {
    const steps = `
      defineParameterType({ name: 'user', regexp: /Ada|Bob/ })
      defineParameterType({ name: 'class', regexp: /first class/ })
      const { Given } = stepsWith({})`
    const feature = scenarios('Ada seats Bob in first class at "${seat.id}"\n|a|\n"""\ntext\n"""')
    const suite = project({
      version: 13,
      imports: `import { defineParameterType, stepsWith } from 'cucumber-scenario-scope';`,
      steps,
      feature,
    })
    const snippetSyntax = join(ROOT, 'tmp/cucumber-13/node_modules/cucumber-scenario-scope/dist/snippets.js')
    const { stdout } = await suite.run(['--format', 'snippets', '--format-options', JSON.stringify({ snippetSyntax })])
    expect(stdout).to.contain(
      "Given('{user} seats {user} in {class} at {string}', (_, user, user2, classValue, string, dataTable, docString) => {",
    )
    suite.write('pasted.js', compile(`const { Given } = require('cucumber-scenario-scope').stepsWith({})\n${stdout}`))
    expect((await suite.run(['--require', 'pasted.js'])).statuses).to.eql(['PENDING'])
  })
})
