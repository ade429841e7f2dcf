// What the Cucumber layer relies on in the layers below it.
import { AsyncResource } from 'node:async_hooks'
import { expect } from 'chai'
import {
  configure,
  createContainer,
  defineBean,
  Properties,
  Scenario,
  ScopeClosedError,
  StoryContext,
  StoryKeyError,
  token,
} from 'cucumber-scenario-scope/container'
import { addBeanNow } from '../../dist/container/resolve/amendments'
import { definitionOf } from '../../dist/container/declare/definition'
import { combine } from '../../dist/container/errors'
import { createStamp } from '../../dist/platform/stamp'
import { ScenarioHost as Run } from '../../dist/scenario/host'
import { auditMode } from '../../dist/scenario/settings'
import { stderrOf, suite, text, thrown } from '../support/helpers'

function open(run, details = {}) {
  const attempt = run.open({
    name: 'Pay',
    tags: [],
    uri: 'a.feature',
    featureName: 'Shop',
    attempt: 0,
    world: {},
    findLine: () => 3,
    ...details,
  })
  expect(run.start(attempt)).to.equal(undefined)
  return attempt
}

describe('a run', () => {
  afterEach(() => ['AUDIT', 'PROFILES'].forEach((name) => delete process.env[`SCENARIO_SCOPE_${name}`]))

  it('takes an attempt through its phases, and ends it once however often it is asked to', async () => {
    const BEAN = token('bean')
    let disposals = 0
    defineBean({
      provide: BEAN,
      scope: 'scenario',
      useFactory: () => ({}),
      dispose: async () => expect.fail(`${++disposals}`),
    })
    const host = new Run({})
    const attempt = open(host)
    attempt.store.get(BEAN)
    const phases = [attempt.phase]
    const endings = [host.end(attempt), host.end(attempt)]
    phases.push(attempt.phase)
    const failures = (await Promise.all(endings)).map(({ length }) => length)
    expect([...phases, attempt.phase]).to.eql(['open', 'closing', 'closed'])
    expect([failures, host.end(attempt), disposals]).to.eql([[1, 0], undefined, 1])
  })

  it('spares the caller of a bound callback what it throws, once its scenario has ended', () => {
    const warnings = []
    const run = new Run({ warn: (message) => warnings.push(message) })
    const attempt = open(run)
    const bound = attempt.store.get(Scenario).bind((fails) => (fails ? JSON.parse('') : 'fine'))
    expect(thrown(() => bound(true)).name).to.equal('SyntaxError')
    run.end(attempt)
    expect([bound(false), bound(true)]).to.eql(['fine', undefined])
    expect(warnings).to.eql([
      'A callback that was bound to the scenario "Pay" (a.feature:3), which has ended, threw this SyntaxError: Unexpected end of JSON input',
    ])
  })

  it('lets the audit enclose the start and the disposal of longer-lived beans, and of no others', async () => {
    const log = []
    let isEnclosed = false
    const note = (event) => log.push(isEnclosed ? `(${event})` : event)
    const keys = ['singleton', 'feature', 'scenario'].map((scope) => {
      const provide = token(scope)
      defineBean({ provide, scope, useFactory: () => [note(`+${scope}`)], dispose: () => note(`-${scope}`) })
      return provide
    })
    const run = new Run({})
    run.root.runtime.aroundLongerLived = (work) => {
      isEnclosed = true
      try {
        return work()
      } finally {
        isEnclosed = false
      }
    }
    const attempt = open(run)
    for (const key of keys) attempt.store.get(key)
    await run.end(attempt)
    await run.close()
    expect(log).to.eql(['(+singleton)', '(+feature)', '+scenario', '-scenario', '(-feature)', '(-singleton)'])
  })

  it('opens and ends a scenario without a promise when nothing waits', () => {
    const run = new Run({})
    const attempt = open(run, { attempt: 2 })
    expect([attempt.label, run.running === attempt]).to.eql(['the scenario "Pay" (a.feature:3, retry 2)', true])
    expect([run.end(attempt), run.running, run.leaveFeatureFor('b.feature')]).to.eql([undefined, undefined, undefined])
    expect([attempt.store.closed, attempt.store.parent.closed, run.lateFailures, run.lateAccesses]).to.eql([
      true,
      true,
      [],
      [],
    ])
    expect(open(run).store.parent.closed).to.equal(false)
  })

  it('writes to the report through the World, while that is still open', async () => {
    const calls = []
    const world = Object.fromEntries(
      ['attach', 'log', 'link'].map((name) => [name, (...args) => calls.push([name, ...args])]),
    )
    const run = new Run({})
    const attempt = open(run, { world })
    const scenario = attempt.store.get(Scenario)
    expect(scenario.attach('a', 'text/plain')).to.equal(1)
    scenario.log('b')
    scenario.link('c', 'd')
    attempt.isReportable = false
    scenario.log('dropped')
    attempt.isReportable = true
    run.end(attempt)
    await stderrOf(() => scenario.log('late'))
    expect([calls, run.lateAccesses.length]).to.eql([
      [
        ['attach', 'a', 'text/plain'],
        ['log', 'b'],
        ['link', 'c', 'd'],
      ],
      1,
    ])
    open(run).store.get(Scenario).log('a World without log() is no error')
  })

  it('knows when a step may still be running', () => {
    const attempt = open(new Run({}))
    const after = (mayStillRun) => (attempt.beginCall(-1), attempt.endCall(mayStillRun), attempt.wasInterrupted)
    expect([false, true, false].map(after)).to.eql([false, true, true])
  })

  it('keeps the failures of its feature and its singletons for the end', async () => {
    for (const scope of ['feature', 'singleton']) {
      defineBean({
        provide: token(scope),
        scope,
        eager: true,
        useFactory: () => ({}),
        dispose: () => expect.fail(scope),
      })
    }
    const run = new Run({})
    const attempt = run.open({ tags: [], uri: 'a', featureName: 'Shop' })
    await run.start(attempt)
    await stderrOf(async () => (await run.end(attempt), run.close()))
    const [first, second] = run.lateFailures
    expect([first, second].map(({ message }) => message.split(':')[0])).to.eql([
      '1 disposer failed in the feature "Shop" (a)',
      '1 disposer failed in the singleton scope',
    ])
    expect([combine([]), combine([first])]).to.have.ordered.members([undefined, first])
    expect(combine([first, second]).message).to.match(
      /^Several things failed:\n1\) DisposalError[^]*\n2\) DisposalError[^]*\nFix: see each of them\.$/,
    )
  })

  it('reports the problems that it is handed, and takes a bean while running', () => {
    expect(thrown(() => new Run({ problems: [new StoryKeyError('one', 'two')] })).problems).to.have.length(1)
    const [root, LATE] = [new Run({}).root, token('Late')]
    const late = (inject) =>
      definitionOf(LATE, { kind: 'factory', inject, declared() {}, create: () => 'late' }, {}, 'here')
    expect(root.runtime.graph.has(LATE)).to.equal(false)
    addBeanNow(root, late([StoryContext]))
    addBeanNow(root, { ...late([]), fallback: true })
    expect([root.runtime.graph.has(LATE), root.get(LATE)]).to.eql([true, 'late'])
    expect(thrown(() => addBeanNow(root, late([token('Absent')]))).name).to.equal('MissingBeanError')
  })

  it('takes settings from its options, then the environment, then configure', () => {
    const profiles = (options?) => createContainer(options).get(Properties).profiles
    expect([profiles(), auditMode()]).to.eql([[], 'off'])
    configure({ profiles: 'configured', audit: 'warn' })
    Object.assign(process.env, { SCENARIO_SCOPE_PROFILES: ' , ', SCENARIO_SCOPE_AUDIT: ' ' })
    expect([profiles(), auditMode()]).to.eql([['configured'], 'warn'])
    Object.assign(process.env, { SCENARIO_SCOPE_PROFILES: 'a, b,', SCENARIO_SCOPE_AUDIT: ' fail' })
    expect([profiles(), profiles({ profiles: [] }), auditMode()]).to.eql([['a', 'b'], [], 'fail'])
    process.env.SCENARIO_SCOPE_AUDIT = 'on'
    expect(text(thrown(auditMode))).to.equal(
      `DefinitionError: SCENARIO_SCOPE_AUDIT is "on".\nFix: set it to 'off' or 'warn' or 'fail' or 'strict'.`,
    )
  })

  it('keeps the errors that it causes in late code from the listeners for uncaught exceptions', async () => {
    const [asLate, signal] = await suite().scenario((container) => [
      AsyncResource.bind((work) => work()),
      container.get(Scenario).signal,
    ])
    const [ours, closed, foreign] = [new StoryKeyError('a', 'b'), new ScopeClosedError('a', 'b'), new Error()]
    const heard = []
    const listeners = process.listeners('uncaughtException')
    process.removeAllListeners('uncaughtException').on('uncaughtException', (error) => heard.push(error))
    // As Node raises one.
    const raise = (error) => {
      process.emit('uncaughtExceptionMonitor', error, 'uncaughtException')
      expect(process.emit('uncaughtException', error)).to.equal(true)
    }
    const output = await stderrOf(() => {
      for (const error of [closed, signal.reason, new Error('wrapped', { cause: signal.reason }), ours, undefined])
        raise(error)
      for (const error of [ours, foreign]) asLate(() => raise(error))
      expect(process.emit('unrelated', closed)).to.equal(false)
    }).finally(() => {
      process.removeAllListeners('uncaughtException')
      for (const listener of listeners) process.on('uncaughtException', listener)
    })
    expect(heard).to.have.ordered.members([ours, undefined, foreign])
    expect(output.match(/(?<=Code that outlived its scenario did not catch this )\w+/g)).to.eql([
      'ScopeClosedError',
      'AbortError',
      'Error',
      'StoryKeyError',
    ])
  })

  it('stamps any object, again if need be, and reads nothing from the rest', () => {
    const [stamp, object] = [createStamp(), Object.freeze({})]
    stamp.set(object, 1)
    stamp.set(object, 2)
    expect([object, {}, null, 5].map((it) => stamp.get(it))).to.eql([2, undefined, undefined, undefined])
    expect(createStamp().get(object)).to.equal(undefined)
  })
})
