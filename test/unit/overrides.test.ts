import { expect } from 'chai'
import { all, Component, defineBean, named, override, Scenario, token } from 'cucumber-scenario-scope/container'
import { problems, rejection, suite, text, thrown, tick } from '../support/helpers'

describe('overrides', () => {
  const [MAIL, SHOP] = [token('Mail'), token('Shop')]
  const declare = (mail = {}, shop = {}) => {
    defineBean({ provide: MAIL, useFactory: () => ({ kind: 'real' }), ...mail })
    defineBean({ provide: SHOP, inject: [MAIL], useFactory: (mail) => ({ mail }), ...shop })
  }
  const kind = async (container) => (await container.getAsync(SHOP)).mail.kind
  const fake = { tags: ['@fake'] }

  for (const scope of ['singleton', 'scenario', 'prototype']) {
    for (const holder of ['singleton', 'scenario']) {
      it(`swaps a ${scope} inside a ${holder} for matching scenarios only`, async () => {
        const disposed = []
        declare({ scope }, { scope: holder })
        override(
          MAIL,
          { useFactory: () => ({ kind: 'fake' }), dispose: (it) => disposed.push(it.kind) },
          { tags: '@fake' },
        )
        const { scenario } = suite()
        const kinds = [
          await scenario(kind),
          await scenario(kind, fake),
          await scenario(kind),
          await scenario(kind, fake),
        ]
        expect([kinds, disposed]).to.eql([
          ['real', 'fake', 'real', 'fake'],
          ['fake', 'fake'],
        ])
      })
    }
  }

  it('awaits an async replacement and never builds the real bean', async () => {
    declare({ useFactory: async () => expect.fail('built') })
    override(MAIL, { useFactory: () => tick().then(() => ({ kind: 'fake' })) })
    expect(await suite().scenario(kind)).to.equal('fake')
  })

  it('lets a replacement wrap the bean it replaces, and disposes its holder first', async () => {
    const disposed = []
    declare({ name: 'smtp' })
    class Spy {
      kind
      constructor(real) {
        this.kind = `spy on ${real.kind}`
      }
    }
    const STEPS = token('Steps')
    defineBean({
      provide: STEPS,
      scope: 'scenario',
      inject: [SHOP],
      useFactory: (shop) => shop,
      dispose: () => disposed.push('steps'),
    })
    override(named(MAIL, 'smtp'), { useClass: Spy, inject: [MAIL], dispose: () => disposed.push('spy') })
    expect(await suite().scenario((container) => container.get(STEPS).mail.kind)).to.equal('spy on real')
    expect(disposed).to.eql(['steps', 'spy'])
  })

  it('prefers a tagged override, and refuses a tie', async () => {
    declare()
    override(MAIL, { useValue: { kind: 'always' } })
    override(MAIL, { useValue: { kind: 'fake' } }, { tags: '@fake' })
    override(MAIL, { useValue: { kind: 'other' } }, { tags: '@other' })
    override(SHOP, { useValue: {} }, { tags: '@never' })
    const { scenario } = suite()
    expect([await scenario(kind), await scenario(kind, fake)]).to.eql(['always', 'fake'])
    expect(text(await rejection(scenario(kind, { tags: ['@fake', '@other'] })))).to.equal(
      'OverrideError: Several overrides apply to the scenario "unnamed": Mail [override] (HERE), Mail [override] (HERE).\nFix: give them tags that exclude each other.',
    )
  })

  it('swaps from inside a scenario, for that scenario', async () => {
    declare({ proxy: 'always' })
    const { scenario } = suite()
    const swapped = async (container) => {
      const before = await kind(container)
      container.get(Scenario).override(MAIL, { useFactory: async () => ({ kind: 'fake' }) })
      return [before, await kind(container)]
    }
    expect([await scenario(swapped), await scenario(kind)]).to.eql([['real', 'fake'], 'real'])
  })

  const attempt = (container, replacement = { useValue: {} }) =>
    text(thrown(() => container.get(Scenario).override(MAIL, replacement)))

  it('explains that a singleton holds the real object, built or not, also through a prototype', async () => {
    declare({}, { scope: 'prototype' })
    @Component({ inject: [SHOP] })
    class Mall {
      constructor(public shop) {}
    }
    expect(await suite().scenario((container) => attempt(container))).to.equal(
      "OverrideError: Mail cannot be overridden (HERE): the singleton Mall (HERE) holds the real object.\nFix: declare Mail with proxy: 'always', or use override(Mail, ..., { tags }) in a support file.",
    )
  })

  it('explains that it is too late', async () => {
    declare({ scope: 'scenario' }, { scope: 'scenario' })
    const { scenario } = suite()
    expect(await scenario((container) => (container.get(MAIL), attempt(container)))).to.contain(
      'it is too late, because it is already built.',
    )
    expect(await scenario((container) => (container.get(SHOP), attempt(container)))).to.equal(
      'OverrideError: Mail cannot be overridden (HERE): it is too late, because Shop (HERE) already holds it.\nFix: override it earlier, in a Before hook whose class does not inject Mail, or use override() with tags.',
    )
    const early = (container) => (
      container.get(Scenario).override(MAIL, { useValue: { kind: 'fake' } }),
      kind(container)
    )
    expect(await scenario(early)).to.equal('fake')
  })

  it("checks a replacement's own dependencies", async () => {
    declare({ proxy: 'always' })
    const { scenario } = suite()
    const needing =
      (...names) =>
      (container) =>
        attempt(container, { useFactory: () => ({}), inject: names.map(token) })
    expect(await scenario(needing('X'))).to.match(/^MissingBeanError: No bean provides X: Mail \[override\] -> X/)
    expect(await scenario(needing('X', 'Y'))).to.match(/^WiringError: The start-up check found 2 problems/)
  })

  it('goes through the start-up check', () => {
    const PORT = token('Port')
    declare({}, { scope: 'scenario' })
    defineBean({ provide: PORT, useValue: 80 })
    defineBean({ provide: token('Server'), inject: [PORT], useFactory: (port) => port })
    override(PORT, { useValue: 81 })
    override(token('Nothing'), { useValue: 1 })
    override(all(MAIL), { useValue: [] })
    override(MAIL, { inject: [SHOP], useFactory: (shop) => shop })
    expect(problems().map((problem) => problem.split('\n')[0])).to.eql([
      'MissingBeanError: No bean provides Nothing: asked for by An override (HERE).',
      'DefinitionError: An override (HERE) does not select one bean.',
      'CircularDependencyError: Circular dependency: Shop -> Mail [override] -> Shop (HERE).',
      'LifetimeError: Port is not an object, but Server, in the singleton scope, needs a proxy because it is overridden for some scenarios: Server -> Port (HERE).',
    ])
  })
})
