import { expect } from 'chai'
import { Container, defineBean, provider, registerScope, Scenario, token } from 'cucumber-scenario-scope/container'
import { suggestShape } from '../../dist/container/resolve/proxy/warnings'
import { stderrOf, suite } from '../support/helpers'
import { proxied } from '../support/proxied'

const [PAGE, HOLDER] = [token('Page'), token('Holder')]

describe('a bean that uses a shorter-lived one while it is being built', () => {
  /** Builds the holder twice, in two scenarios. */
  async function warningsOf(holder, pageScope = 'scenario') {
    defineBean({ provide: PAGE, scope: pageScope, useFactory: () => ({ title: 'Shop' }) })
    defineBean({ provide: HOLDER, ...holder })
    const { root, scenario } = suite()
    return stderrOf(async () => {
      await scenario((container) => container.get(HOLDER).later?.())
      await root.refresh()
      await scenario((container) => container.get(HOLDER).later?.())
    })
  }
  const warning = (target, scope) =>
    `cucumber-scenario-scope: Holder (HERE) used ${target} while it was being built, at HERE. ` +
    `Whatever it took stays with it, so later ${scope}s will use the first one's.\n` +
    `Fix: give Holder scope: '${scope}', or use ${target} only in its methods.\n`

  const takers = {
    'a proxy': { inject: [PAGE], useFactory: (page) => [page.title, page.title] },
    'a provider': { inject: [provider(PAGE)], useFactory: (pages) => pages.get() },
    'the container': { inject: [Container], useFactory: (container) => container.get(PAGE) },
    'a proxy, as a feature bean': { scope: 'feature', inject: [PAGE], useFactory: (page) => [page.title] },
  }
  for (const [way, holder] of Object.entries(takers)) {
    it(`is warned once for taking through ${way}`, async () => {
      expect(await warningsOf(holder)).to.equal(warning('Page', 'scenario'))
    })
  }

  it("is warned for a feature's bean too", async () => {
    expect(await warningsOf(takers['a proxy'], 'feature')).to.equal(warning('Page', 'feature'))
  })

  const innocents = {
    'only keeps the proxy': [{ inject: [PAGE], useFactory: (page) => ({ later: () => page.title }) }],
    'only probes it': [{ inject: [PAGE], useFactory: (page) => [page.then] }],
    'lives as long': [{ ...takers['a provider'], scope: 'scenario' }],
    'lives as long, in a feature': [{ ...takers['a provider'], scope: 'feature' }, 'feature'],
    'is the shorter-lived one': [{ ...takers['a provider'], scope: 'scenario' }, 'feature'],
    'takes a prototype': [takers['a provider'], 'prototype'],
  }
  for (const [reason, [holder, pageScope]] of Object.entries(innocents)) {
    it(`is left alone if it ${reason}`, async () => {
      expect(await warningsOf(holder, pageScope)).to.equal('')
    })
  }

  it('is left alone if it takes from a custom scope', async () => {
    let tenant
    registerScope('tenant', { current: (root) => (tenant ??= root.createChild('tenant')) })
    expect(await warningsOf(takers['a provider'], 'tenant')).to.equal('')
  })

  const SAME = ['workerId', 'parameters', 'attach', 'log', 'link']
  const readers = [
    ['singleton', SAME, ''],
    ['feature', [...SAME, 'featureName', 'uri'], ''],
    ['singleton', ['uri'], warning('Scenario', 'scenario')],
    ['feature', ['name'], warning('Scenario', 'scenario')],
  ] as const
  for (const [scope, members, expected] of readers) {
    it(`may ${expected && 'not '}read ${members.join(', ')} of Scenario as a ${scope} bean`, async () => {
      const useFactory = (scenario) => members.map((member) => scenario[member])
      expect(await warningsOf({ scope, inject: [Scenario], useFactory })).to.equal(expected)
    })
  }
})

describe('a proxy of the wrong shape', () => {
  const cases = [
    [undefined, () => {}, "a function, but its proxies are each an object.\nFix: declare it with shape: 'function'"],
    [undefined, [], "an array, but its proxies are each an object.\nFix: declare it with shape: 'array'"],
    ['array', {}, 'an object, but its proxies are each an array.\nFix: remove its shape option'],
    ['function', [], "an array, but its proxies are each a function.\nFix: declare it with shape: 'array'"],
  ] as const
  for (const [shape, instance, expected] of cases) {
    it(`is reported once: ${expected.split('.')[0]}`, async () => {
      const { proxy, scenario } = proxied({ shape, useFactory: () => instance })
      const use = () => scenario(() => Object.keys(proxy))
      expect(await stderrOf(() => use().then(use))).to.equal(`cucumber-scenario-scope: Target (HERE) is ${expected}.\n`)
    })
  }

  it('is not reported of a bean that has the right one, or no proxy', async () => {
    defineBean({ provide: PAGE, scope: 'scenario', useFactory: () => [] })
    const { proxy, scenario } = proxied({ shape: 'array', useFactory: () => [] })
    expect(await stderrOf(() => scenario((container) => [proxy.length, container.get(PAGE)]))).to.equal('')
  })

  it('is suspected, once, when something could not be called: of proxied factories that have never run', async () => {
    class Built {}
    const [SHAPED, SEEN, UNPROXIED] = ['Shaped', 'Seen', 'Unproxied'].map((name) => token(name))
    const factory = { scope: 'scenario', useFactory: () => ({}) }
    for (const provide of [PAGE, SEEN, UNPROXIED]) defineBean({ provide, ...factory })
    defineBean({ provide: SHAPED, shape: 'function', ...factory })
    defineBean({ provide: Built, scope: 'scenario', useClass: Built })
    defineBean({ provide: HOLDER, inject: [PAGE, SHAPED, SEEN, Built], useFactory: () => ({}) })
    const { root, scenario } = proxied(factory)
    await scenario((container) => container.get(SEEN))
    const hintFor = (error) => stderrOf(() => suggestShape(error, root.runtime.graph))
    for (const error of [new Error('f is not a function'), new TypeError('f is not a function of x'), 'text'])
      expect(await hintFor(error)).to.equal('')
    expect(await hintFor(new TypeError('f is not a function'))).to.equal(
      'cucumber-scenario-scope: "f is not a function" may be about a proxy of one of these beans: ' +
        "Page (HERE), Target (HERE).\nFix: declare a bean that is a function with shape: 'function'.\n",
    )
    expect(await hintFor(new TypeError('f is not a function'))).to.equal('')
  })
})
