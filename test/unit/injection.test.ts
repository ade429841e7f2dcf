import { expect } from 'chai'
import {
  all,
  AsyncBeanError,
  Component,
  Container,
  createContainer,
  defineBean,
  definePostProcessor,
  Inject,
  lazy,
  named,
  optional,
  PostConstruct,
  PreDestroy,
  provider,
  StoryContext,
  token,
  unwrap,
} from 'cucumber-scenario-scope/container'
import { rejection, suite, text, thrown, tick } from '../support/helpers'

describe('injection', () => {
  it('builds a singleton once, on first use, with its constructor arguments and fields', () => {
    let built = 0
    @Component()
    class Ledger {
      serial = ++built
    }
    @Component({ inject: [Ledger] })
    class Till {
      @Inject(Ledger) field
      constructor(
        public ledger,
        public unused = 'default',
      ) {}
    }
    const root = createContainer()
    expect(built).to.equal(0)
    const till = root.get(Till)
    expect(till.ledger).to.equal(root.get(Ledger)).and.equal(till.field)
    expect([root.get(Till) === till, built, till.unused]).to.eql([true, 1, 'default'])
  })

  it("inherits a base's constructor and fields, and lets a subclass redeclare a field", () => {
    const [A, B] = [token('a'), token('b')]
    defineBean({ provide: A, useValue: 'a' })
    defineBean({ provide: B, useValue: 'b' })
    @Component({ inject: [A] })
    class Base {
      @Inject(A) kept
      @Inject(token('missing in Base only when kept')) replaced
      constructor(public argument) {}
    }
    @Component()
    class Derived extends Base {
      @Inject(B) replaced = undefined
    }
    const include = [Derived, defineBean({ provide: A, useValue: 'a' }), defineBean({ provide: B, useValue: 'b' })]
    expect({ ...createContainer({ include }).get(Derived) }).to.eql({ argument: 'a', kept: 'a', replaced: 'b' })
  })

  it('chooses by name, by primary and by the keys given in `as`', () => {
    abstract class Mailer {}
    const ANY = token('any')
    @Component({ as: [Mailer, ANY], name: 'smtp' })
    class Smtp {}
    @Component({ as: Mailer, primary: true, inject: [named(Mailer, 'smtp')] })
    class Logged {
      constructor(public inner) {}
    }
    const root = createContainer()
    expect(root.get(Mailer)).to.equal(root.get(Logged))
    expect(root.get(Logged).inner).to.equal(root.get(Smtp)).and.equal(root.get(ANY))
    expect(root.get(all(Mailer))).to.have.ordered.members([root.get(Smtp), root.get(Logged)])
    expect(root.get(all(token('none')))).to.eql([])
    expect(root.get(optional(named(Mailer, 'other')))).to.equal(undefined)
    expect(root.get(optional(Smtp))).to.equal(root.get(Smtp))
  })

  it('never gives a bean itself when others of its type exist', () => {
    const T = token('t')
    defineBean({ provide: T, useValue: 'plain' })
    defineBean({ provide: T, primary: true, inject: [T, all(T)], useFactory: (one, many) => ({ one, many }) })
    expect(createContainer().get(T)).to.eql({ one: 'plain', many: ['plain'] })
  })

  it('makes two beans of one class with different arguments', () => {
    class Client {
      constructor(public url) {}
    }
    for (const name of ['a', 'b']) {
      const URL = token(name)
      defineBean({ provide: URL, useValue: `http://${name}` })
      defineBean({ provide: Client, name, useClass: Client, inject: [URL] })
    }
    expect(
      createContainer()
        .get(all(Client))
        .map(({ url }) => url),
    ).to.eql(['http://a', 'http://b'])
  })

  it('selects beans by profile', () => {
    const T = token('t')
    for (const profile of ['ci', '!ci', ['local', 'ci'], 'other'])
      defineBean({ provide: T, profile, useValue: `${profile}` })
    expect(createContainer({ profiles: 'ci' }).get(all(T))).to.eql(['ci', 'local,ci'])
    expect(createContainer().get(all(T))).to.eql(['!ci'])
  })

  it('gives a new prototype on each provider call, with run-time arguments last', async () => {
    @Component()
    class Clock {}
    @Component({ scope: 'prototype', inject: [Clock] })
    class Order {
      constructor(
        public clock,
        public id,
        public note,
      ) {}
    }
    const root = createContainer()
    const orders = root.get(provider(Order))
    expect({ ...orders.get(1, 'a') }).to.eql({ clock: root.get(Clock), id: 1, note: 'a' })
    expect((await orders.getAsync(2)).id).to.equal(2)
    expect(orders.get()).not.to.equal(orders.get())
    expect(text(thrown(() => root.get(provider(Clock)).get(1)))).to.equal(
      "DefinitionError: Clock (HERE) was given run-time arguments, but its scope shares one instance.\nFix: call get() without arguments, or give the bean scope: 'prototype'.",
    )
  })

  it("gives a scoped bean's current instance through a provider, and defers an async one", async () => {
    let built = 0
    const DB = token('db')
    defineBean({ provide: DB, scope: 'scenario', useFactory: async () => ++built })
    @Component({ inject: [provider(DB)] })
    class Holder {
      constructor(public db) {}
    }
    const { scenario } = suite()
    for (const expected of [1, 2]) {
      await scenario(async (container) => {
        const { db } = await container.getAsync(Holder)
        expect(built).to.equal(expected - 1)
        expect(thrown(() => db.get())).to.be.instanceOf(AsyncBeanError)
        expect([await db.getAsync(), db.get()]).to.eql([expected, expected])
      })
    }
  })

  it('starts what a synchronous prototype needs, so that provider.get() works', async () => {
    const DB = token('db')
    defineBean({ provide: DB, useFactory: async () => 'open' })
    const QUERY = token('query')
    defineBean({ provide: QUERY, scope: 'prototype', inject: [DB], useFactory: (db) => db })
    const HOLDER = token('holder')
    defineBean({ provide: HOLDER, inject: [provider(QUERY)], useFactory: (queries) => queries.get() })
    expect(await createContainer().getAsync(HOLDER)).to.equal('open')
  })

  it('defers creation and breaks a cycle with lazy', async () => {
    const built = []
    @Component({ inject: [lazy(() => Egg)] })
    class Hen {
      constructor(public egg) {
        built.push('hen')
      }
    }
    @Component({ inject: [Hen] })
    class Egg {
      constructor(public hen) {}
      @PostConstruct() start() {
        built.push('egg')
      }
    }
    const hen = await createContainer().getAsync(Hen)
    expect(built).to.eql(['hen'])
    expect(hen.egg.hen).to.equal(hen)
    expect(built).to.eql(['hen', 'egg'])
  })

  it('starts an async bean ahead of its lazy proxy, also in a cycle', async () => {
    @Component({ inject: [lazy(() => Egg)] })
    class Hen {
      constructor(public egg) {}
    }
    @Component({ inject: [Hen] })
    class Egg {
      hatched = false
      constructor(public hen) {}
      @PostConstruct() async hatch() {
        await tick()
        this.hatched = true
      }
    }
    expect((await createContainer().getAsync(Hen)).egg.hatched).to.equal(true)
  })

  it('keeps one lazy prototype for each holder, and passes other lazy dependencies through', () => {
    let built = 0
    @Component({ scope: 'prototype' })
    class Part {
      serial = ++built
    }
    @Component({
      scope: 'prototype',
      inject: [lazy(() => Part), optional(lazy(() => token('none'))), lazy(() => optional(token('none')))],
    })
    class Holder {
      constructor(
        public part,
        public outer,
        public inner,
      ) {}
    }
    const root = createContainer()
    const [one, two] = [root.get(Holder), root.get(Holder)]
    expect([built, two.part.serial, one.part.serial, two.part.serial]).to.eql([0, 1, 2, 1])
    expect([one.outer, one.inner]).to.eql([undefined, undefined])
  })

  it('names a cycle that a constructor walks into', () => {
    @Component({ inject: [lazy(() => Egg)] })
    class Hen {
      constructor(egg) {
        unwrap(egg)
      }
    }
    @Component({ inject: [Hen] })
    class Egg {
      constructor(public hen) {}
    }
    expect(text(thrown(() => createContainer().get(Hen)))).to.equal(
      'CircularDependencyError: Hen (HERE) was used while it was still being built: Egg -> Hen.\nFix: do not call into the cycle from a constructor, a factory or a @PostConstruct method.',
    )
  })

  it("makes a prototype with proxy: 'always' anew on each call, and only once per call", () => {
    let built = 0
    @Component({ scope: 'prototype', proxy: 'always' })
    class Ticket {
      #serial = ++built
      field = this.#serial
      serial() {
        return this.#serial
      }
    }
    const BOX = token('box')
    defineBean({ provide: BOX, scope: 'prototype', proxy: 'always', useFactory: () => new Ticket() })
    const HOLDER = token('holder')
    defineBean({ provide: HOLDER, inject: [Ticket, BOX], useFactory: (...proxies) => proxies })
    const [ticket, boxed] = createContainer().get(HOLDER)
    const { serial } = ticket
    expect([serial(), serial(), ticket.field, boxed.serial(), ticket instanceof Ticket, built]).to.eql([
      1,
      2,
      3,
      4,
      true,
      4,
    ])
  })

  it('autowires an object made with new, and injects the container that owns the bean', async () => {
    @Component({ scope: 'scenario', inject: [Container] })
    class Helper {
      constructor(public container) {}
    }
    class Page {
      @Inject(StoryContext) story
      @Inject(Container) container
    }
    const { root, scenario } = suite()
    const page = root.autowire(new Page())
    expect(page.container).to.equal(root)
    await scenario((container) => {
      expect(unwrap(page.story)).to.equal(container.get(StoryContext))
      expect(container.get(Helper).container).to.equal(container)
    })
    class Broken {
      @Inject(Page) page
    }
    expect(text(thrown(() => root.autowire(new Broken())))).to.contain(
      'No bean provides Page: asked for by Broken.page (HERE).',
    )
  })

  it('lets post-processors see or wrap each new bean, and disposes the original', async () => {
    const seen = []
    @Component({ name: 'main' })
    class Till {
      started = false
      @PostConstruct() start() {
        this.started = true
      }
      @PreDestroy() stop() {
        seen.push(['stopped', this instanceof Till])
      }
    }
    const [VALUE, PART] = [token('value'), token('part')]
    defineBean({ provide: VALUE, useValue: 1 })
    defineBean({ provide: PART, scope: 'prototype', useFactory: () => ({}) })
    definePostProcessor((bean, info) => void seen.push([bean.started, info]))
    definePostProcessor((bean) => ({ wrapped: bean }))
    const root = createContainer()
    expect(root.get(Till).wrapped).to.be.instanceOf(Till)
    expect([root.get(VALUE), root.get(PART)]).to.eql([1, { wrapped: {} }])
    await root.close()
    expect(seen).to.eql([
      [true, { key: Till, name: 'main', scope: 'singleton' }],
      [undefined, { key: PART, name: undefined, scope: 'prototype' }],
      ['stopped', true],
    ])
  })

  it('refuses an async post-processor', () => {
    @Component()
    class Till {}
    definePostProcessor(async (bean) => bean)
    expect(thrown(() => createContainer().get(Till)).message).to.contain(
      'a post-processor returned a promise, but cannot be async',
    )
  })

  it('waits for every member of all(), and serves other dependencies through getAsync', async () => {
    const [T, LIST] = [token('t'), token('list')]
    defineBean({ provide: T, useFactory: () => tick().then(() => 'slow') })
    defineBean({ provide: T, useValue: 'quick' })
    defineBean({ provide: LIST, inject: [all(T)], useFactory: (list) => list })
    expect(await createContainer().getAsync(LIST)).to.eql(['slow', 'quick'])
    expect(await createContainer().getAsync(all(T))).to.eql(['slow', 'quick'])
    const root = createContainer()
    expect(await root.getAsync(Container)).to.equal(root)
    expect(text(await rejection(root.getAsync(token('none'))))).to.contain(
      'No bean provides none: asked for by getAsync().',
    )
  })

  it('builds and disposes a chain 1,000 deep', async () => {
    const disposed = []
    let last
    for (let depth = 0; depth < 1000; depth++) {
      const inject = last ? [last] : []
      last = token(`link ${depth}`)
      defineBean({
        provide: last,
        scope: 'scenario',
        inject,
        useFactory: () => depth,
        dispose: (n) => disposed.push(n),
      })
    }
    expect(await suite().scenario((container) => container.get(last))).to.equal(999)
    expect(disposed).to.eql(Array.from({ length: 1000 }, (_, index) => 999 - index))
  })

  it('passes any number of constructor arguments, and gives all() the real instances', async () => {
    const keys = ['a', 'b', 'c', 'd'].map((name) => token(name))
    for (const provide of keys) defineBean({ provide, useValue: provide.name })
    class Any {
      args
      constructor(...args) {
        this.args = args.join('')
      }
    }
    for (const length of [0, 1, 2, 3, 4])
      defineBean({ provide: Any, scope: 'scenario', useClass: Any, inject: keys.slice(0, length) })
    const { root, scenario } = suite()
    const found = await scenario(() => root.get(all(Any)))
    expect(found.map(({ args }) => args)).to.eql(['', 'a', 'ab', 'abc', 'abcd'])
  })
})
