import { AsyncResource } from 'node:async_hooks'
import { expect } from 'chai'
import {
  Component,
  Container,
  createContainer,
  defineBean,
  lazy,
  PostConstruct,
  provider,
  registerScope,
  Scenario,
  ScenarioScope,
  StoryContext,
  token,
  unwrap,
} from 'cucumber-scenario-scope/container'
import { gate, problems, rejection, stderrOf, suite, text, thrown, tick } from '../support/helpers'

describe('scopes', () => {
  let events
  beforeEach(() => (events = []))
  const counted = (scope, options = {}) => {
    let serial = 0
    const provide = token(scope)
    const useFactory = (...args) => ({ serial: ++serial, args })
    defineBean({ provide, scope, useFactory, dispose: (bean) => events.push(`-${scope} ${bean.serial}`), ...options })
    return provide
  }
  const manualScope = () => ({
    open: undefined,
    current() {
      return this.open
    },
  })

  it('injects a proxy only where the holder outlives the dependency', async () => {
    const [singleton, feature, own] = ['singleton', 'feature', 'scenario'].map((scope) => counted(scope))
    const inject = [singleton, feature, own, StoryContext, counted('singleton', { proxy: 'always' })]
    const holders = ['scenario', 'feature', 'singleton'].map((scope) => counted(scope, { inject }))
    const proxied = await suite().scenario((container) =>
      holders.map((holder) => container.get(holder).args.map((arg) => unwrap(arg) !== arg)),
    )
    expect(proxied).to.eql([
      [false, false, false, true, true],
      [false, false, true, true, true],
      [false, true, true, true, true],
    ])
  })

  it('keeps a scenario bean fresh behind a singleton and its prototype', async () => {
    const holder = counted('singleton', { inject: [counted('prototype', { inject: [counted('scenario')] })] })
    const { scenario } = suite()
    const read = (container) => container.get(holder).args[0].args[0].serial
    expect([await scenario(read), await scenario(read)]).to.eql([1, 2])
    expect(events).to.eql(['-scenario 1', '-scenario 2'])
  })

  it('keeps overlapping scenarios apart, and does not guess between them', async () => {
    const holder = counted('singleton', { inject: [StoryContext] })
    const { root, scenario } = suite()
    const [story] = root.get(holder).args
    const { open, opened } = gate()
    const both = ['a', 'b'].map((name) =>
      scenario(async () => {
        story.put('name', name)
        await opened
        return story.get('name')
      }),
    )
    await tick()
    expect(text(thrown(() => story.keys()))).to.equal(
      'ScopeNotActiveError: StoryContext (built in) was used while no scenario is active. The code asked for its member "keys".\nFix: use it only during a scenario: not at load time, in a run hook or while an eager singleton starts.',
    )
    open()
    expect(await Promise.all(both)).to.eql(['a', 'b'])
  })

  for (const scope of ['singleton', 'feature']) {
    it(`builds a ${scope} bean outside the scenario, so that its callbacks follow the running one`, async () => {
      const useFactory = (scenario) => AsyncResource.bind(() => scenario.name)
      const server = counted(scope, { inject: [Scenario], useFactory })
      const { scenario } = suite()
      const call = (name) => scenario((container) => container.get(server)(), { name })
      expect([await call('first'), await call('second')]).to.eql(['first', 'second'])
    })
  }

  it("builds a singleton's lazy prototype outside the scenario too", async () => {
    const useFactory = (scenario) => ({ name: AsyncResource.bind(() => scenario.name) })
    const part = counted('prototype', { inject: [Scenario], useFactory })
    const holder = counted('singleton', { inject: [lazy(() => part)] })
    const { scenario } = suite()
    const call = (name) => scenario((container) => container.get(holder).args[0].name(), { name })
    expect([await call('first'), await call('second')]).to.eql(['first', 'second'])
  })

  it('ties a scenario bean to its scenario, though it was first used from outside', async () => {
    const timer = counted('scenario', {
      inject: [counted('singleton', { inject: [Scenario] })],
      useFactory: ({ args }) => AsyncResource.bind(() => args[0].name),
    })
    const { root, scenario } = suite()
    const outside = AsyncResource.bind(() => root.get(timer))
    const late = await scenario(outside, { name: 'first' })
    await stderrOf(async () => expect(await scenario(late, { name: 'second' })).to.equal('first'))
  })

  it("shows late code its own scenario's beans, reports it once, and lets it create none", async () => {
    const [unbuilt, part] = [counted('scenario'), counted('prototype')]
    const singleton = counted('singleton', {
      inject: [StoryContext, unbuilt, provider(part)],
      useFactory: (...args) => args,
    })
    const { root, scenario } = suite()
    const [story, , parts] = root.get(singleton)
    const asLate = await scenario(() => AsyncResource.bind((work) => work()), { name: 'Slow', uri: 'a.feature' })
    const output = await stderrOf(() =>
      scenario(() => {
        asLate(() => story.put('late', 1))
        expect([asLate(() => story.keys()), story.keys()]).to.eql([['late'], []])
        expect(text(thrown(() => asLate(() => root.get(unbuilt))))).to.equal(
          'ScopeClosedError: scenario (HERE) cannot be created, because the scenario "Slow" (a.feature:0) has ended.\nFix: stop the work when its scope ends: await it, or watch Scenario.signal.',
        )
        expect(thrown(() => asLate(() => parts.get())).name).to.equal('ScopeClosedError')
      }),
    )
    expect(output).to.equal(
      'cucumber-scenario-scope: StoryContext was used after the scenario "Slow" (a.feature:0) had ended, at HERE.\nFix: await that work or stop it on Scenario.signal; wrap a shared listener in scenario.bind().\n',
    )
  })

  it("pins a scenario bean's proxy to its scenario, whatever the context", async () => {
    const steps = counted('scenario', { inject: [Scenario] })
    const { scenario } = suite()
    const [pinned] = await scenario((container) => container.get(steps).args, { name: 'first' })
    const output = await stderrOf(async () => expect(await scenario(() => pinned.name)).to.equal('first'))
    expect(output).to.contain('Scenario was used after the scenario "first" had ended')
  })

  it('ties a callback to its scenario with bind, keeping this, arguments and length', async () => {
    const { root, scenario } = suite()
    const emitFromOldContext = await scenario(() => AsyncResource.bind((listener) => listener.call('this', 1)))
    const result = await scenario(
      (container) => {
        const listener = container.get(Scenario).bind(function (argument) {
          return [this, argument, root.get(Scenario).name]
        })
        return [listener.length, emitFromOldContext(listener)]
      },
      { name: 'second' },
    )
    expect(result).to.eql([1, ['this', 1, 'second']])
  })

  it('runs a function deferred after the end at once, and reports its failure', async () => {
    const ended = await suite().scenario((container) => container.get(Scenario))
    const output = await stderrOf(async () => {
      ended.defer(() => events.push('ran'))
      ended.defer(() => expect.fail('late'))
      ended.log('dropped')
      await tick()
    })
    expect([events, ended.signal.aborted]).to.eql([['ran'], true])
    expect(output).to.contain('a deferred function (HERE): AssertionError: late').and.contain('Scenario was used after')
  })

  it('describes a scenario that runs without Cucumber', async () => {
    const { scenario } = suite({ parameters: { env: 'test' } })
    const describe = (container) => container.get(Scenario)
    const [one, other] = [await scenario(describe), await scenario(describe)]
    expect(one).to.deep.include({ name: 'unnamed', tags: [], uri: '', featureName: '', attempt: 0, line: 0, world: {} })
    expect([one.parameters, one.id === other.id, one.result]).to.eql([{ env: 'test' }, false, { status: 'PASSED' }])
    let failed
    await rejection(scenario((container) => Promise.reject((failed = describe(container)))))
    expect(failed.result).to.eql({ status: 'FAILED' })
  })

  it('clears the scenario scope in mid-scenario through the injected ScenarioScope', async () => {
    const bean = counted('scenario')
    const { root, scenario } = suite()
    const scope = root.get(ScenarioScope)
    await scenario(async (container) => {
      expect([scope.current() === container, container.get(bean).serial]).to.eql([true, 1])
      container.get(StoryContext).put('a', 1)
      await scope.clear()
      expect([events, container.get(bean).serial, container.get(StoryContext).keys()]).to.eql([['-scenario 1'], 2, []])
    })
    expect(text(await rejection(scope.clear()))).to.equal(
      'ScopeNotActiveError: There is no scenario to clear.\nFix: call clear() in a step or hook.',
    )
  })

  it('keeps a feature bean until the run moves to another file, and blames that feature', async () => {
    const feature = counted('feature', { dispose: ({ serial }) => Promise.reject(new Error(`bean ${serial}`)) })
    const holder = counted('singleton', { inject: [feature] })
    const { root, scenario } = suite()
    const serials = []
    const output = await stderrOf(async () => {
      for (const uri of ['a', 'a', 'b', 'a'])
        await scenario((container) => serials.push(container.get(holder).args[0].serial), { uri })
    })
    expect([serials, root.get(feature).serial]).to.eql([[1, 1, 2, 3], 3])
    expect(output.match(/failed in .*\n.*/g)).to.eql([
      'failed in the feature "" (a):\n1) feature (HERE): Error: bean 1',
      'failed in the feature "" (b):\n1) feature (HERE): Error: bean 2',
    ])
    expect((await rejection(root.close())).message).to.contain('bean 3')
  })

  it('starts eager beans when their scope opens, outermost first', async () => {
    for (const scope of ['scenario', 'feature', 'singleton']) {
      counted(scope, { eager: true, dispose: false, useFactory: () => tick().then(() => events.push(scope)) })
    }
    const { scenario } = suite()
    await scenario(() => events.push('step'))
    await scenario(() => events.push('step'))
    expect(events).to.eql(['singleton', 'feature', 'scenario', 'step', 'scenario', 'step'])
  })

  it('serves a custom scope through the very bean that is injected', async () => {
    @Component({ inject: [Container] })
    class TenantScope {
      open
      constructor(public root) {}
      @PostConstruct() async start() {
        this.open = this.root.createChild('tenant')
      }
      current() {
        return this.open
      }
      async clear() {
        await this.open.close()
        await this.start()
      }
    }
    registerScope('tenant', TenantScope)
    const holder = counted('scenario', { inject: [counted('tenant'), TenantScope] })
    const { root, scenario } = suite()
    await scenario(async (container) => {
      const [tenant, scope] = container.get(holder).args
      const before = tenant.serial
      await scope.clear()
      expect([before, tenant.serial]).to.eql([1, 2])
    })
    await root.close()
    expect(events).to.eql(['-tenant 1', '-scenario 1', '-tenant 2'])
  })

  it('nests a scope within another, closes it first, and gives it the prototypes', async () => {
    const [outer, inner, beside] = [manualScope(), manualScope(), manualScope()]
    registerScope('inner', inner, { within: 'outer' })
    registerScope('outer', outer)
    registerScope('beside', beside)
    const [outerBean, part] = [counted('outer'), counted('prototype')]
    const innerBean = counted('inner', { inject: [outerBean] })
    const root = createContainer()
    outer.open = root.createChild('outer')
    inner.open = root.createChild('inner')
    beside.open = root.createChild('beside')
    expect(root.get(innerBean).args[0]).to.equal(root.get(outerBean))
    root.get(part)
    await outer.open.close()
    expect(events.splice(0)).to.eql(['-prototype 1', '-inner 1', '-outer 1'])
    expect(text(thrown(() => root.createChild('inner')))).to.equal(
      'ScopeClosedError: Cannot open the inner scope: the outer scope has closed.\nFix: open it earlier.',
    )
    outer.open = root.createChild('outer')
    root.get(part)
    await beside.open.close()
    expect(events).to.eql([])
    await outer.open.close()
    expect(events).to.eql(['-prototype 2'])
  })

  it('refuses a container that belongs to another scope', () => {
    registerScope('tenant', { current: (root) => root })
    const tenant = counted('tenant')
    expect(text(thrown(() => createContainer().get(tenant)))).to.equal(
      `DefinitionError: The scope "tenant" returned a container that was not opened for it.\nFix: return the result of root.createChild('tenant') from current().`,
    )
  })

  it('lets one scope name mean another', async () => {
    registerScope('session', 'scenario')
    const session = counted('session', { eager: true })
    const { root, scenario } = suite()
    await root.createChild('session').start()
    const read = () => root.get(session).serial
    expect([await scenario(read), await scenario(read), events]).to.eql([1, 2, ['-session 1', '-session 2']])
  })

  it('refuses to open what is not a scope, and a Scenario without a scenario', () => {
    const root = createContainer()
    for (const name of ['nope', 'singleton', 'prototype']) {
      expect(text(thrown(() => root.createChild(name)))).to.equal(
        `DefinitionError: There is no scope "${name}" to open.\nFix: add it with registerScope().`,
      )
    }
    expect(text(thrown(() => root.createChild('scenario').get(Scenario)))).to.equal(
      'ScopeNotActiveError: Scenario needs a scenario, and this container was not opened for one.\nFix: use ScenarioScope.run() instead of createChild().',
    )
  })

  it('makes two copies of a scope impossible, and checks scopes at start-up', () => {
    @Component()
    class Shared {
      current() {}
    }
    @Component({ scope: 'scenario' })
    class Brief {}
    registerScope('copied', new Shared())
    registerScope('brief', Brief)
    registerScope('twice', 'scenario')
    registerScope('twice', 'feature')
    registerScope('dangling', 'nope')
    registerScope('a', 'b')
    registerScope('b', 'a')
    registerScope('absent', token('AbsentScope'))
    expect(problems()).to.eql([
      'DefinitionError: The scope "twice" is registered twice (HERE and HERE).\nFix: keep one registerScope() call.',
      'DefinitionError: The scope "nope" is unknown: dangling -> nope (HERE).\nFix: name an existing scope.',
      'DefinitionError: Scopes refer to each other: a -> b -> a (HERE).\nFix: name an existing scope.',
      `DefinitionError: The scope "copied" was given as an object (HERE), but Shared (HERE) would be a second copy of it.\nFix: write registerScope('copied', Shared), so that the injected instance is the one that serves beans.`,
      'DefinitionError: Brief (HERE) serves the scope "brief", so there must be only one of it.\nFix: make it a singleton.',
      'MissingBeanError: No bean provides AbsentScope: asked for by the scope "absent" (HERE).\nFix: mark AbsentScope with @Component(), or provide it with defineBean() or @Bean(), and load that file.',
    ])
  })
})
