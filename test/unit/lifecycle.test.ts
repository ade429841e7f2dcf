import { expect } from 'chai'
import {
  BeanCreationError,
  Component,
  createContainer,
  defineBean,
  lazy,
  PostConstruct,
  PreDestroy,
  provider,
  Scenario,
  ScopeClosedError,
  StoryContext,
  token,
} from 'cucumber-scenario-scope/container'
import { gate, rejection, stderrOf, suite, text, thrown, tick } from '../support/helpers'

describe('lifecycle', () => {
  let events
  beforeEach(() => (events = []))
  const logged = (name, options = {}) => {
    const provide = token(name)
    const dispose = async () => void events.push(`-${name}`)
    const useFactory = (...args) => (events.push(`+${name}`), { args })
    defineBean({ provide, scope: 'scenario', useFactory, dispose, ...options })
    return provide
  }

  it('starts base class first, disposes in reverse, and awaits each method', async () => {
    class Base {
      @PostConstruct() async startBase() {
        await tick()
        events.push('start base')
      }
      @PreDestroy() stopBase() {
        events.push('stop base')
      }
    }
    @Component()
    class Derived extends Base {
      @PostConstruct() start() {
        events.push('start')
      }
      @PreDestroy() async stop() {
        await tick()
        events.push('stop')
      }
      async [Symbol.asyncDispose]() {
        events.push('asyncDispose')
      }
      [Symbol.dispose]() {
        events.push('dispose')
      }
    }
    const root = createContainer()
    expect(text(thrown(() => root.get(Derived)))).to.match(
      /^AsyncBeanError: Derived \(HERE\) starts asynchronously.*\nFix: .*getAsync\(Derived\).*"async"\.$/,
    )
    await root.getAsync(Derived)
    await Promise.all([root.close(), root.close()])
    await root.close()
    expect(events).to.eql(['start base', 'start', 'stop', 'stop base', 'asyncDispose'])
  })

  it('disposes as the dispose option says, and a value only when asked', async () => {
    const resource = (name) => ({
      close: () => events.push(`${name} close`),
      [Symbol.dispose]: () => events.push(`${name} symbol`),
    })
    const specs = {
      factory: { useFactory: () => resource('factory') },
      method: { useFactory: () => resource('method'), dispose: 'close' },
      never: { useFactory: () => resource('never'), dispose: false },
      value: { useValue: resource('value') },
      asked: { useValue: resource('asked'), dispose: true },
      custom: { useValue: resource('custom'), dispose: (it) => it.close() },
      nothing: { useFactory: () => undefined },
    }
    for (const [name, spec] of Object.entries(specs)) defineBean({ provide: token(name), eager: true, ...spec })
    const root = createContainer()
    await root.start()
    await root.close()
    expect(events).to.eql(['custom close', 'asked symbol', 'method close', 'factory symbol'])
  })

  it('names a dispose method that does not exist', () => {
    const T = token('T')
    defineBean({ provide: T, useFactory: () => ({}), dispose: 'shut' })
    expect(text(thrown(() => createContainer().get(T)))).to.equal(
      'DefinitionError: T has no method "shut" to dispose it (HERE).\nFix: correct the name.',
    )
  })

  it("runs the lifecycle of a factory's object, but not again for a bean that is handed on", async () => {
    class Pool {
      @PostConstruct() start() {
        events.push('start')
      }
      @PreDestroy() [Symbol.dispose]() {
        events.push('stop')
      }
    }
    const [OWNER, ALIAS, INNER, SHARED, SHARED_ALIAS] = ['owner', 'alias', 'inner', 'shared', 'shared alias'].map(token)
    defineBean({ provide: Pool, useFactory: () => new Pool() })
    defineBean({ provide: SHARED, useValue: new Pool() })
    defineBean({ provide: OWNER, inject: [Pool], useFactory: (pool) => ({ pool }) })
    defineBean({ provide: ALIAS, scope: 'scenario', inject: [Pool], useFactory: (pool) => pool })
    defineBean({ provide: SHARED_ALIAS, scope: 'scenario', inject: [SHARED], useFactory: (pool) => pool })
    defineBean({ provide: INNER, scope: 'scenario', inject: [OWNER], useFactory: ({ pool }) => pool })
    const { root, scenario } = suite()
    await scenario((container) => [ALIAS, INNER, SHARED_ALIAS].map((key) => container.get(key)))
    expect(events).to.eql(['start'])
    await root.close()
    expect(events).to.eql(['start', 'stop'])
  })

  it('never awaits an instance that has a method named then', async () => {
    @Component({ scope: 'scenario' })
    class Fluent {
      @PostConstruct() start() {
        return this
      }
      @PreDestroy() stop() {
        return this
      }
      then() {
        events.push('then')
      }
    }
    const holder = logged('holder', { inject: [Fluent, logged('slow', { useFactory: tick })] })
    await suite().scenario((container) => container.getAsync(holder))
    expect(events).to.eql(['+holder', '-holder', '-slow'])
  })

  it('starts independent async beans together, also behind proxies, and nothing unreached', async () => {
    const { open, opened } = gate()
    const slow = (name) => logged(name, { useFactory: () => (events.push(`+${name}`), opened.then(() => ({ name }))) })
    const singleton = logged('singleton', { scope: 'singleton', inject: [slow('behind')] })
    const top = logged('top', {
      inject: [slow('direct'), singleton],
      useFactory: (_direct, { args }) => events.push(`top sees ${args[0].name}`),
    })
    slow('unreached')
    await suite().scenario(async (container) => {
      const ready = container.getAsync(top)
      expect(events).to.eql(['+direct', '+singleton', '+behind'])
      open()
      await ready
      expect(events.slice(3)).to.eql(['top sees behind'])
    })
  })

  it("starts the async beans behind a built singleton's proxies in every scenario", async () => {
    const part = logged('part', { scope: 'prototype', useFactory: async () => 'part' })
    @Component({ scope: 'scenario', inject: [part] })
    class Session {
      constructor(public part) {}
    }
    const singleton = logged('singleton', { scope: 'singleton', inject: [Session] })
    const { scenario } = suite()
    const read = async (container) => (await container.getAsync(singleton)).args[0].part
    expect([await scenario(read), await scenario(read)]).to.eql(['part', 'part'])
  })

  it('disposes dependents first, even when the dependency was built later through a proxy', async () => {
    @Component({ scope: 'scenario' })
    class Late {
      touch() {}
      @PreDestroy() stop() {
        events.push('-late')
      }
    }
    const holder = logged('holder', { inject: [logged('singleton', { scope: 'singleton', inject: [Late] })] })
    const [before, after] = [logged('before'), logged('after')]
    await suite().scenario((container) => {
      container.get(before)
      container.get(holder).args[0].args[0].touch()
      container.get(after)
      events.length = 0
    })
    expect(events).to.eql(['-after', '-holder', '-late', '-before'])
  })

  it('disposes a cycle in reverse order of creation', async () => {
    const a = logged('a', { inject: [lazy(() => c)] })
    const b = logged('b', { inject: [a] })
    const c = logged('c', { inject: [b] })
    const outer = logged('outer', { inject: [lazy(() => c)] })
    await suite().scenario((container) => container.get(outer).args[0].args)
    expect(events).to.eql(['+outer', '+a', '+b', '+c', '-outer', '-c', '-b', '-a'])
  })

  it('disposes a prototype with its holder, or with the scope that was open at the provider call', async () => {
    const part = logged('part', { scope: 'prototype' })
    const useFactory = (held, parts) => ({ held, early: parts.get(), parts })
    const singleton = logged('singleton', { scope: 'singleton', inject: [part, provider(part)], useFactory })
    const { root, scenario } = suite()
    await scenario((container) => container.get(singleton).parts.get())
    expect(events.splice(0)).to.eql(['+part', '+part', '+part', '-part'])
    await root.close()
    expect(events).to.eql(['-singleton', '-part', '-part'])
  })

  it('aborts, runs deferred functions last in first out, and disposes what disposers create or defer', async () => {
    const extra = logged('extra')
    const bean = logged('bean', {
      inject: [provider(extra), Scenario],
      dispose: ({ args: [extras, scenario] }) => {
        extras.get()
        scenario.defer(() => events.push('deferred by disposer'))
        events.push(`-bean ${scenario.result.status}`)
      },
    })
    await suite().scenario((container) => {
      container.get(bean)
      const scenario = container.get(Scenario)
      scenario.signal.addEventListener('abort', () => events.push('abort'))
      scenario.defer(() => events.push('first'))
      scenario.defer(() => tick().then(() => events.push('second')))
    })
    expect(events).to.eql([
      '+bean',
      'abort',
      'second',
      'first',
      '+extra',
      '-bean PASSED',
      '-extra',
      'deferred by disposer',
    ])
  })

  it('reports every failure by name, and lets none stop the rest', async () => {
    const keys = [
      logged('fine'),
      logged('throws', { dispose: () => Promise.reject(new TypeError('first\nline two')) }),
      logged('hangs', { dispose: () => gate().opened }),
      logged('odd', { dispose: () => Promise.reject({ code: 7 }) }),
    ]
    const error = await rejection(
      suite({ disposeTimeout: 10 }).scenario(
        (container) => {
          keys.forEach((key) => container.get(key))
          container.get(Scenario).defer(() => Promise.reject('text'))
        },
        { name: 'Pay' },
      ),
    )
    expect(text(error)).to.equal(
      [
        'DisposalError: 4 disposers failed in the scenario "Pay":',
        '1) a deferred function (HERE): text',
        '2) odd (HERE): { code: 7 }',
        '3) hangs (HERE): Error: did not finish within the disposeTimeout of 10 ms',
        '4) throws (HERE): TypeError: first',
        '   line two',
        'Fix: make each disposer finish without throwing, or raise configure({ disposeTimeout }) for a slow one.',
      ].join('\n'),
    )
    expect([error.failures.length, events.at(-1)]).to.eql([4, '-fine'])
  })

  it("keeps a scenario's own failure beside that of its disposal", async () => {
    const bean = logged('bean', { dispose: () => Promise.reject(new Error('disposer')) })
    const error = await rejection(suite().scenario((container) => container.get(bean).missing.method()))
    expect(error.message).to.equal('the scenario "unnamed" failed, and so did its disposal')
    expect(error.errors.map(({ name }) => name)).to.eql(['TypeError', 'DisposalError'])
  })

  it('gives the path and the cause of a failed start, disposes what was built, and tries again next time', async () => {
    const cause = new RangeError('no ink')
    let fails = true
    @Component({ scope: 'scenario', inject: [logged('paper')] })
    class Printer {
      constructor(public paper) {}
      @PostConstruct() async start() {
        if (fails) throw cause
      }
      @PreDestroy() stop() {
        events.push('-printer')
      }
    }
    const till = logged('till', { inject: [Printer] })
    await suite().scenario(async (container) => {
      const error = await rejection(container.getAsync(till))
      expect(error).to.be.instanceOf(BeanCreationError).with.property('cause', cause)
      expect(text(error)).to.equal(
        'BeanCreationError: Printer (HERE) could not be built: RangeError: no ink\nPath: till -> Printer\nFix: correct what the constructor, factory or @PostConstruct method of Printer throws.',
      )
      expect(error.stack).to.equal(
        `BeanCreationError: ${error.message}${cause.stack.slice('RangeError: no ink'.length)}`,
      )
      fails = false
      await container.getAsync(till)
    })
    expect(events).to.eql(['+paper', '+till', '-till', '-printer', '-printer', '-paper'])
  })

  it('waits for the siblings of a dependency that fails, so that they are disposed in time', async () => {
    const slow = logged('slow', { useFactory: () => tick().then(tick) })
    for (const useFactory of [() => expect.fail('sync'), async () => expect.fail('async')]) {
      const top = logged('top', { inject: [slow, logged('broken', { useFactory })] })
      const error = await rejection(suite().scenario((container) => container.getAsync(top)))
      expect([error.name, events.splice(0)]).to.eql(['BeanCreationError', ['-slow']])
    }
  })

  it('disposes a bean that finishes starting after its scenario closed, and builds nothing on top of it', async () => {
    const { open, opened } = gate()
    const dispose = () => (events.push('-slow'), Promise.reject(new Error('late failure')))
    const top = logged('top', { inject: [logged('slow', { useFactory: () => opened, dispose })] })
    let pending
    await suite().scenario((container) => void (pending = rejection(container.getAsync(top))))
    const output = await stderrOf(async () => {
      open({})
      expect(await pending).to.be.instanceOf(ScopeClosedError)
    })
    expect(events).to.eql(['-slow'])
    expect(output).to.contain('1 disposer failed in the scenario "unnamed":\n1) slow (HERE): Error: late failure')
  })

  it('does not build a scenario bean whose singleton became ready after the scenario closed', async () => {
    const { open, opened } = gate()
    const top = logged('top', { inject: [logged('slow', { scope: 'singleton', useFactory: () => opened })] })
    let pending
    await suite().scenario((container) => void (pending = rejection(container.getAsync(top))))
    open()
    expect([(await pending).name, events]).to.eql(['ScopeClosedError', []])
  })

  it('waits for starting beans before the root closes, and names those that never finish', async () => {
    // A timer that starts before the limit's comes before it, however late both are. An immediate may not.
    const slow = logged('slow', { scope: 'singleton', useFactory: () => new Promise((done) => setTimeout(done, 1)) })
    const stuck = logged('stuck', { scope: 'singleton', useFactory: () => gate().opened })
    const root = createContainer({ disposeTimeout: 30 })
    for (const key of [slow, stuck]) void root.getAsync(key)
    expect(await stderrOf(() => root.close())).to.equal(
      'cucumber-scenario-scope: These beans are still starting, so they could not be disposed: stuck (HERE).\n',
    )
    expect(events).to.eql(['-slow'])
  })

  it('closes a container whose eager beans fail, and reports both failures', async () => {
    logged('first', { scope: 'singleton', eager: true, dispose: () => Promise.reject(new Error('disposer')) })
    logged('broken', { scope: 'singleton', eager: true, useFactory: () => expect.fail('start') })
    logged('slow', { scope: 'singleton', eager: true, useFactory: tick })
    const output = await stderrOf(async () => {
      expect((await rejection(createContainer().start())).cause.message).to.equal('start')
    })
    expect(events).to.eql(['+first', '-slow'])
    expect(output).to.contain('1 disposer failed in the singleton scope')
  })

  it('names the eager beans that take too long', async () => {
    logged('stuck', { scope: 'scenario', eager: true, useFactory: () => gate().opened })
    expect(text(await rejection(suite({ startTimeout: 5 }).scenario(() => {})))).to.equal(
      'AsyncBeanError: These beans were still starting after 5 ms: stuck (HERE).\nFix: make them finish, or raise configure({ startTimeout }).',
    )
  })

  it('does not count the wait for a dependency against the start limit', async () => {
    const useFactory = () => new Promise((resolve) => setTimeout(resolve, 250, {}))
    let inject = []
    for (let link = 0; link < 5; link++)
      inject = [logged(`link ${link}`, { scope: 'scenario', eager: true, inject, useFactory })]
    expect(await suite({ startTimeout: 1100 }).scenario(() => 'started')).to.equal('started')
  })

  it('refreshes one singleton with its holders and their prototypes, and leaves the rest', async () => {
    const singleton = (name, inject = []) => logged(name, { scope: 'singleton', inject })
    const config = singleton('config')
    const part = logged('part', { scope: 'prototype' })
    const wrapper = logged('wrapper', { scope: 'prototype', inject: [config] })
    const client = singleton('client', [config, part])
    const deferring = singleton('deferring', [lazy(() => wrapper)])
    const bystander = singleton('bystander', [lazy(() => config), part])
    const steps = logged('steps', { inject: [client] })
    const { root, scenario } = suite()
    await scenario(async (container) => {
      const [old, story] = [config, StoryContext, steps, bystander].map((key) => container.get(key))
      void container.get(deferring).args[0].args
      events.length = 0
      await container.refresh(config)
      expect(events.splice(0)).to.eql(['-steps', '-deferring', '-wrapper', '-client', '-part', '-config'])
      expect(container.get(steps).args[0].args[0]).to.equal(root.get(config)).and.not.equal(old)
      expect(container.get(StoryContext)).to.equal(story)
      expect(events).to.eql(['+config', '+part', '+client', '+steps'])
    })
  })

  it('lets a starting bean finish before a refresh, so that it keeps no stale dependency', async () => {
    const config = logged('config', { scope: 'singleton' })
    const slow = logged('slow', { scope: 'singleton', inject: [config], useFactory: tick })
    const root = createContainer()
    await Promise.all([root.getAsync(slow), root.refresh(config)])
    expect(events).to.eql(['+config', '-slow', '-config'])
  })

  it('disposes the singletons after a @dirtiesContext scenario, and restarts the eager ones', async () => {
    logged('server', { scope: 'singleton', eager: true })
    const cache = logged('cache', { scope: 'singleton', dispose: () => Promise.reject(new Error('dirty')) })
    const { scenario } = suite()
    const error = await rejection(scenario((container) => container.get(cache), { tags: ['@dirtiesContext'] }))
    expect(error.failures.map((failure) => failure.error.message)).to.eql(['dirty'])
    await scenario(() => events.push('next'))
    await scenario(() => events.push('last'), { tags: ['@dirtiesContext'] })
    expect(events).to.eql(['+server', '+cache', '-server', '+server', 'next', 'last', '-server'])
  })

  it('closes children last opened first, once each, including one that a disposer opens', async () => {
    let serial = 0
    const bean = logged('bean', { useFactory: () => ++serial, dispose: (number) => events.push(number) })
    const dispose = () => void root.createChild('scenario').get(bean)
    const opener = logged('opener', { scope: 'singleton', useFactory: () => ({}), dispose })
    const root = createContainer()
    const children = [1, 2, 3].map(() => root.createChild('scenario'))
    for (const child of children) child.get(bean)
    root.get(opener)
    await children[1].close()
    await root.refresh(StoryContext)
    await root.close()
    expect(events).to.eql([2, 3, 1, 4])
  })

  it("reports a scope's failures to the first caller of close only", async () => {
    const bean = logged('bean', { dispose: () => tick().then(() => expect.fail('stuck')) })
    const child = createContainer().createChild('scenario')
    child.get(bean)
    const outcomes = await Promise.allSettled([child.close(), child.close()])
    expect(outcomes.map(({ status }) => status)).to.eql(['rejected', 'fulfilled'])
  })

  it('does not hold up a scenario, or a refresh, for the bean of another that never starts', async () => {
    const stuck = logged('stuck', { useFactory: () => gate().opened })
    const { root, scenario } = suite({ disposeTimeout: 5 })
    const output = await stderrOf(async () => {
      await scenario((container) => void (container.getAsync(stuck), container.get(Scenario).defer(() => {})))
      await root.refresh()
      void root.createChild('scenario').getAsync(stuck)
      await root.createChild('scenario').refresh()
    })
    expect(output).to.equal('')
  })

  it('limits a deferred function like a disposer', async () => {
    const hang = (container) => container.get(Scenario).defer(() => gate().opened)
    expect((await rejection(suite({ disposeTimeout: 5 }).scenario(hang))).message).to.contain('disposeTimeout of 5 ms')
  })

  it('builds nothing early that is synchronous, provided or lazy', async () => {
    @Component({ scope: 'scenario' })
    class Plain {
      serial = events.push('+plain')
    }
    const slow = logged('slow', { useFactory: async () => events.push('+slow') })
    const asyncPart = logged('part', {
      scope: 'prototype',
      inject: [slow],
      useFactory: async () => events.push('+part'),
    })
    const deferred = [provider(asyncPart), provider(slow)]
    const sync = logged('sync factory')
    const holder = logged('holder', { scope: 'singleton', inject: [Plain, ...deferred, lazy(() => sync)] })
    await suite().scenario((container) => container.getAsync(holder))
    expect(events).to.eql(['+holder'])
  })
})
