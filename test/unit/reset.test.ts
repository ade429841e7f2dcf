import { expect } from 'chai'
import {
  Bean,
  Component,
  Configuration,
  defineBean,
  defineKeyedBean,
  dependenciesOf,
} from 'cucumber-scenario-scope/container'
import { provider, registerScope, TimeLimits, token } from 'cucumber-scenario-scope/container'
import { gate, problems, rejection, stderrOf, suite, thrown, tick } from '../support/helpers'

describe('the scope worker', () => {
  it('is the scope singleton', () => {
    const list = []
    const [made, given] = [
      defineBean({ scope: 'worker', useFactory: () => ({}) }),
      defineBean({ scope: 'worker', useValue: list }),
    ]
    const { root } = suite()
    expect([root.get(made) === root.get(made), root.get(given) === list]).to.eql([true, true])
    expect(dependenciesOf(root, made)).to.eql([{ key: made, name: undefined, scope: 'singleton' }])
  })

  it("gives way to a suite's own scope of that name", async () => {
    registerScope('worker', 'scenario')
    const bean = defineBean({ scope: 'worker', useFactory: () => ({}) })
    const { scenario } = suite()
    expect(await scenario((it) => it.get(bean))).to.not.equal(await scenario((it) => it.get(bean)))
  })
})

describe('reset', () => {
  let events
  const note = (event) => void events.push(event)
  const traced = (name, options = {}) =>
    defineBean({
      scope: 'worker',
      useFactory: () => (note(`build ${name}`), { name }),
      reset: () => note(`reset ${name}`),
      dispose: () => note(`dispose ${name}`),
      ...options,
    })
  beforeEach(() => (events = []))

  it("runs after every scenario once the bean is built: after the scenario's beans, and for dependencies first", async () => {
    const db = traced('db', { reset: async () => (await tick(), note('reset db')) })
    const app = traced('app', { inject: [provider(db)] })
    const page = traced('page', { scope: 'scenario', reset: undefined })
    const { scenario } = suite()
    await scenario(() => {})
    await scenario((it) => [app, db, page].map((key) => it.get(key)))
    await rejection(scenario(() => expect.fail()))
    expect(events.join()).to.equal('build app,build db,build page,dispose page,reset db,reset app,reset db,reset app')
  })

  it('is there for every way of declaring a bean', async () => {
    const MADE = token<Set<number>>('made')
    @Component({ reset: 'clear' })
    class Own extends Set<number> {}
    @Configuration()
    class Factories {
      @Bean({ provide: MADE, reset: (set) => set.clear() })
      made() {
        return new Set<number>()
      }
    }
    const generated = defineBean({
      scope: 'worker',
      *useGenerator() {
        yield new Set<number>()
      },
      reset: (set) => set.clear(),
    })
    const given = defineBean({ scope: 'worker', useValue: new Set<number>(), reset: 'clear' })
    const keyed = defineKeyedBean({ scope: 'worker', useFactory: () => new Set<number>(), reset: 'clear' })
    const { scenario, root } = suite()
    root.get(Factories)
    const sets = await scenario(async (it) =>
      [
        ...[Own, MADE, generated, given].map((key) => it.get(key)),
        await it.get(keyed)('a'),
        await it.get(keyed)('b'),
      ].map((set) => set.add(1)),
    )
    expect(sets.map(({ size }) => size)).to.eql([0, 0, 0, 0, 0, 0])
  })

  for (const [kind, reset, cause] of [
    ['fails', () => Promise.reject(new Error('no way')), 'no way'],
    ['overruns', () => new Promise(() => {}), 'did not finish within the disposeTimeout of 20 ms'],
  ] as const)
    it(`that ${kind} has the bean and its holders built again, with one line`, async () => {
      const db = traced('db', { reset })
      const app = traced('app', { inject: [db] })
      const taker = traced('taker', {
        inject: [provider(db)],
        useFactory: (db) => ({ db: db.get() }),
        reset: undefined,
      })
      const other = traced('other')
      const { scenario, root } = suite({ disposeTimeout: 20 })
      const all = (it) => [db, app, taker, other].map((key) => it.get(key))
      let before
      const stderr = await stderrOf(async () => (before = await scenario(all)))
      expect(events.slice(3).join()).to.equal('reset app,reset other,dispose taker,dispose app,dispose db')
      expect(all(root).map((bean, index) => bean === before[index])).to.eql([false, false, false, true])
      expect(stderr)
        .to.match(/^[^\n]*could not be reset after the scenario "unnamed", so it is built again: .*\n$/)
        .and.contain(cause)
    })

  it('that fails for one key has the keyed bean built again', async () => {
    const keyed = defineKeyedBean({ scope: 'worker', useFactory: () => ({}), reset: () => expect.fail() })
    const { scenario } = suite()
    const seen = new Set()
    await stderrOf(async () => {
      for (let round = 0; round < 2; round++) seen.add(await scenario((it) => it.get(keyed)('a')))
    })
    expect(seen.size).to.equal(2)
  })

  it('that fails for a value, which cannot be built again, fails the scenario', async () => {
    const given = defineBean({ scope: 'worker', useValue: {}, reset: () => expect.fail('stuck') })
    expect((await rejection(suite().scenario((it) => it.get(given)))).message).to.match(
      /a value cannot be built again.*stuck/,
    )
  })

  it('runs before @dirtiesContext disposes the bean, and not after', async () => {
    const db = traced('db')
    const { scenario } = suite()
    await scenario((it) => it.get(db), { tags: ['@dirtiesContext'] })
    await scenario(() => {})
    expect(events).to.eql(['build db', 'reset db', 'dispose db'])
  })

  it('never runs during a scenario, where scenarios overlap', async () => {
    const [long, slow] = [gate(), gate()]
    const db = traced('db', { reset: async () => (note('resetting'), await slow.opened, note('reset')) })
    const { scenario } = suite()
    const first = scenario(() => long.opened)
    await scenario((it) => it.get(db))
    expect(events).to.eql(['build db'])
    long.open()
    await tick()
    const third = scenario(() => note('third'))
    await tick()
    slow.open()
    await Promise.all([first, third])
    expect(events.slice(1, 4)).to.eql(['resetting', 'reset', 'third'])
  })

  it('is refused in other scopes, and where it names no method', () => {
    expect(thrown(() => traced('db', { reset: true })).message).to.contain('give a function or a method name')
    const misspelt = traced('db', { reset: 'flush' })
    expect(thrown(() => suite().root.get(misspelt)).message).to.contain('has no method "flush" to reset it')
    for (const scope of ['scenario', 'feature', 'run', 'prototype']) traced(scope, { scope })
    defineKeyedBean({ scope: 'scenario', useFactory: () => ({}), reset() {} })
    expect(
      problems().filter((problem) => problem.includes("Fix: give it scope: 'worker', or remove reset.")),
    ).to.have.length(5)
  })

  describe('beside a bean that prepares', () => {
    const slowly = (name) => async () => (await tick(), note(`build ${name}`), { name })
    function declare(appOptions = {}) {
      const db = traced('db', { useFactory: slowly('db') })
      const url = traced('url', { inject: [db], reset: undefined })
      const app = traced('app', { inject: [url, db], useFactory: slowly('app'), prepares: true, ...appOptions })
      const jobs = traced('jobs', { inject: [url, db], useFactory: slowly('jobs'), prepares: true })
      const fixture = traced('fixture', { scope: 'scenario', inject: [url], reset: undefined })
      return { db, url, app, jobs, fixture }
    }

    for (const names of ['fixture', 'jobs fixture', 'fixture jobs app', 'app fixture'])
      it(`builds all in one order where they are asked for as: ${names}`, async () => {
        const beans = declare()
        await suite().scenario((it) => Promise.all(names.split(' ').map((name) => it.getAsync(beans[name]))))
        expect(events.slice(0, 5).join()).to.equal('build db,build url,build app,build jobs,build fixture')
      })

    it('hands out the prepared bean itself only after them', async () => {
      const { db } = declare()
      await suite().scenario(async (it) => note(`got ${(await it.getAsync(db)).name}`))
      expect(events.slice(0, 5).join()).to.equal('build db,build url,build app,build jobs,got db')
    })

    it("starts a scenario's preparer in each scenario", async () => {
      const { fixture } = declare({ scope: 'scenario', reset: undefined })
      const { scenario } = suite()
      for (let round = 0; round < 2; round++) await scenario((it) => it.getAsync(fixture))
      expect(events.filter((event) => /build (jobs|app|fix)/.test(event)).join()).to.equal(
        'build jobs,build app,build fixture,build app,build fixture',
      )
    })

    it('builds the prepared bean again with a preparer whose reset fails', async () => {
      const { jobs } = declare({ reset: () => expect.fail() })
      await stderrOf(() => suite().scenario((it) => it.getAsync(jobs)))
      expect(events.filter((event) => event.startsWith('dispose'))).to.have.members(
        ['app', 'jobs', 'url', 'db'].map((name) => `dispose ${name}`),
      )
    })
  })
})

describe('TimeLimits', () => {
  it('reaches a run bean', async () => {
    const limits = defineBean({ scope: 'run', inject: [TimeLimits], useFactory: (limits) => ({ ...limits }) })
    expect(await suite({ startTimeout: 9000 }).root.getAsync(limits)).to.eql({
      startTimeout: 9000,
      disposeTimeout: 10_000,
    })
  })
})
