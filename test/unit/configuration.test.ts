import { expect } from 'chai'
import {
  Bean,
  Configuration,
  createContainer,
  defineBean,
  lazy,
  named,
  optional,
  token,
} from 'cucumber-scenario-scope/container'
import { problems, rejection, suite, text, thrown, tick } from '../support/helpers'

describe('@Configuration', () => {
  const [A, B, C] = ['A', 'B', 'C'].map(token)

  it('makes beans from sync and async methods, named after them, and disposes them', async () => {
    const closed = []
    defineBean({ provide: C, useValue: 'c' })
    @Configuration({ inject: [C] })
    class Config {
      #prefix
      constructor(prefix) {
        this.#prefix = prefix
      }
      @Bean({ provide: A, dispose: (a) => closed.push(a) }) async first() {
        return `${this.#prefix}a`
      }
      @Bean({ provide: B, inject: [named(A, 'first')], name: 'b', dispose: (b) => closed.push(b) }) second(a) {
        return `${a}b`
      }
    }
    const root = createContainer()
    expect(await root.getAsync(named(B, 'b'))).to.equal('cab')
    await root.close()
    expect(closed).to.eql(['cab', 'ca'])
  })

  it("gives a method that calls another the container's instance, before and after an await", async () => {
    const events = []
    @Configuration()
    class Config {
      @Bean({ provide: A, dispose: () => events.push('-a') }) a() {
        return { serial: events.push('+a') }
      }
      @Bean({ provide: B }) b() {
        return tick().then(() => ({ a: this.a() }))
      }
      @Bean({ provide: C, dispose: () => events.push('-c') }) async c() {
        return { b: await this.b(), again: await this.b().then((b) => b), a: this.a() }
      }
    }
    const root = createContainer()
    const c = await root.getAsync(C)
    expect([c.a, c.b.a, root.get(Config).a()].map((a) => a === root.get(A))).to.eql([true, true, true])
    expect(c.again).to.equal(root.get(B))
    await root.refresh(A)
    expect(events).to.eql(['+a', '-c', '-a'])
  })

  it("gives a singleton's method a proxy of a scenario bean, and a prototype of its own", async () => {
    let [serial, disposed] = [0, 0]
    defineBean({ provide: Date, useValue: 'injected' })
    @Configuration()
    class Config {
      @Bean({ provide: A, scope: 'scenario' }) a() {
        return { serial: ++serial }
      }
      @Bean({ provide: B, scope: 'prototype', inject: [Date], dispose: () => disposed++ }) b(injected, extra) {
        return [injected, extra]
      }
      @Bean({ provide: C }) async c() {
        await tick()
        return { a: this.a(), b: this.b(undefined, 'extra') }
      }
    }
    const { root, scenario } = suite()
    const read = async (container) => (await container.getAsync(C)).a.serial
    expect([await scenario(read), await scenario(read), disposed]).to.eql([1, 2, 0])
    expect(root.get(C).b).to.eql(['injected', 'extra'])
  })

  it('disposes a caller before the bean it called, though both were first reached through a proxy', async () => {
    const events = []
    @Configuration()
    class Config {
      @Bean({ provide: A, dispose: () => events.push('a') }) a() {
        return {}
      }
      @Bean({ provide: B, dispose: () => events.push('b') }) b() {
        return { a: this.a() }
      }
      @Bean({ provide: C, inject: [lazy(() => B)], dispose: () => events.push('c') }) c(b) {
        return { b }
      }
    }
    const root = createContainer()
    void root.get(C).b.a
    await root.close()
    expect(events).to.eql(['c', 'b', 'a'])
  })

  it('names methods that call each other', async () => {
    @Configuration()
    class Config {
      @Bean({ provide: A }) async a() {
        await tick()
        return this.b()
      }
      @Bean({ provide: B }) async b() {
        await tick()
        return this.a()
      }
    }
    expect((await rejection(createContainer().getAsync(A))).message).to.contain('A("a") -> B("b") -> A("a")')
  })

  it('applies the profile of the class and of the method, and inherits methods', () => {
    class Base {
      @Bean({ provide: A, profile: 'fast' }) a() {
        return 'a'
      }
    }
    @Configuration({ profile: 'ci' })
    class Config extends Base {
      @Bean({ provide: B }) b() {
        return this.a()
      }
    }
    const found = (profiles) => createContainer({ profiles }).get(optional(A))
    expect([found('ci'), found('fast'), found(['ci', 'fast'])]).to.eql([undefined, undefined, 'a'])
    expect(text(thrown(() => createContainer({ profiles: 'ci' }).get(B)))).to.equal(
      'MissingBeanError: B("b") (HERE) calls the @Bean method of A("a") (HERE), whose profile is not active.\nFix: give both the same profile.',
    )
    expect(thrown(() => createContainer().get(B)).message).to.contain(
      'needs the profile "ci"; change the active profiles.',
    )
  })

  it('is missed on a class with @Bean methods', () => {
    class Forgotten {
      @Bean({ provide: A }) make() {}
    }
    expect(problems()[0]).to.match(
      /^DefinitionError: @Bean on (Forgotten.|the method )make \(HERE\) would never run, because its class lacks @Configuration\(\).\nFix: put @Configuration\(\) on that class, or on a subclass that is loaded.$/,
    )
    expect(createContainer({ include: [] }).get(optional(A))).to.equal(undefined)
  })

  it('checks methods at start-up', () => {
    @Configuration()
    class Config {
      @Bean() async unknown() {}
      @Bean({ provide: A, inject: [] }) short(_missing) {}
    }
    expect(problems().map((problem) => problem.split('\n')[0])).to.eql([
      'DefinitionError: Config.unknown (HERE) is registered under undefined. A class is undefined while an import cycle is still loading its file.',
      'DefinitionError: A("short") (HERE) takes 1 argument, but its inject list has 0.',
    ])
  })

  it('gives a promise for an async method whose own dependencies are still starting', async () => {
    defineBean({ provide: C, useFactory: () => tick().then(() => 'c') })
    @Configuration()
    class Config {
      @Bean({ provide: A, inject: [C] }) async a(c?) {
        return `${c}a`
      }
      @Bean({ provide: B }) async b() {
        return `${await this.a()}b`
      }
    }
    expect(await createContainer().getAsync(B)).to.equal('cab')
  })

  it('keeps track of the caller while another factory comes and goes', async () => {
    const events = []
    @Configuration()
    class Config {
      @Bean({ provide: A }) quick() {
        return {}
      }
      @Bean({ provide: B, scope: 'prototype', dispose: () => events.push('-part') }) part() {
        return {}
      }
      @Bean({ provide: C, scope: 'scenario' }) async slow() {
        this.quick()
        await tick()
        return [this.part()]
      }
    }
    await suite().scenario((container) => container.getAsync(C))
    expect(events).to.eql(['-part'])
  })
})
