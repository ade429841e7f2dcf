import { EventEmitter } from 'node:events'
import { expect } from 'chai'
import {
  Bean,
  Component,
  Configuration,
  configure,
  createContainer,
  defineBean,
  defineBeans,
  definePostProcessor,
  Inject,
  lazy,
  named,
  optional,
  override,
  PostConstruct,
  PreDestroy,
  provider,
  registerScope,
  token,
} from 'cucumber-scenario-scope/container'
import { problems, text, thrown } from '../support/helpers'
import { compile } from '../support/project'

const bean = (name, inject = [], options = {}) => {
  const provide = typeof name === 'string' ? token(name) : name
  defineBean({ provide, inject, useFactory: () => expect.fail('built'), ...options })
  return provide
}

describe('the start-up check', () => {
  it('lists every problem at once, each with its path, its line and its fix', () => {
    class Ledger {}
    const [HEN, MAIL] = [token('Hen'), token('Mail')]
    const till = bean('Till', [Ledger])
    bean('CheckoutSteps', [till])
    bean(MAIL, [], { name: 'a' })
    bean(MAIL, [], { name: 'b' })
    bean('Shop', [MAIL, named(MAIL, 'c')])
    bean('Farm', [HEN])
    bean(HEN, [bean('Egg', [HEN])])
    bean('Cyclic', [undefined, 'Ledger'])
    bean('Lost', [], { scope: 'sesion' })
    bean('Cache', [bean('Page', [], { scope: 'scenario', proxy: 'never' })])
    class Bare {
      constructor(public dependency) {}
    }
    defineBean({ provide: Bare, useClass: Bare })
    // Another test file imports /web, which adds its scopes to every container.
    expect(problems().map((problem) => problem.replace(/ application,.* session,/, ''))).to.eql([
      'DefinitionError: Lost (HERE) has the unknown scope "sesion".\nFix: use one of singleton, prototype, worker, feature, scenario, run, or add it with registerScope().',
      'MissingBeanError: No bean provides Ledger: CheckoutSteps -> Till -> Ledger (HERE).\nFix: mark Ledger with @Component(), or provide it with defineBean() or @Bean(), and load that file.',
      'AmbiguousBeanError: 2 beans answer to Mail: Shop -> Mail (HERE).\nCandidates: Mail("a") (HERE), Mail("b") (HERE)\nFix: mark exactly one as primary: true, or ask for named(Mail, name) or all(Mail).',
      'MissingBeanError: No bean provides Mail("c"): Shop -> Mail("c") (HERE).\nFix: use the name of one of these: Mail("a") (HERE), Mail("b") (HERE).',
      'DefinitionError: Cyclic (HERE) asks for undefined. A class is undefined while an import cycle is still loading its file.\nFix: ask for a class or a token that exists by then: break the import cycle, or inject lazy(() => T).',
      'DefinitionError: Cyclic (HERE) asks for the string Ledger.\nFix: ask for a class or a token().',
      'DefinitionError: Bare (HERE) has no inject list, and the compiler emitted no metadata for parameter 1.\nFix: add inject: [...], or compile with experimentalDecorators and emitDecoratorMetadata.',
      'CircularDependencyError: Circular dependency: Hen -> Egg -> Hen (HERE).\nFix: move what they share into a third bean, or inject one of them as lazy(() => Hen).',
      "LifetimeError: Page is declared proxy: 'never', but Cache, in the singleton scope, needs a proxy because it lives in the scenario scope: Cache -> Page (HERE).\nFix: inject provider(Page), or give the holder a scope that is no longer than the dependency's.",
    ])
    const error = thrown(createContainer)
    expect(error.message)
      .to.match(/^The start-up check found 9 problems:\n\n1\) DefinitionError: Lost.*\n {3}Fix/)
      .and.match(/\n\nFix: correct each problem above, then run again\.$/)
    expect(error.message).to.contain('start-up-check.test.ts:')
  })

  it("follows prototypes when it checks proxy: 'never', and accepts providers and equal scopes", () => {
    const page = bean('Page', [], { scope: 'scenario', proxy: 'never' })
    const widget = bean('Widget', [page], { scope: 'prototype' })
    bean('Steps', [page, widget], { scope: 'scenario' })
    bean('Fine', [provider(page)])
    createContainer()
    bean('Cache', [widget])
    bean('Deferring', [lazy(() => page)], { scope: 'scenario' })
    expect(problems().map((problem) => /because .*/.exec(problem)[0])).to.eql([
      'because it lives in the scenario scope: Cache -> Widget -> Page (HERE).',
      'because it is injected lazily: Deferring -> Page (HERE).',
    ])
  })

  it('accepts a cycle that a proxy breaks, and refuses one among prototypes', () => {
    const [OUTER, PART] = [token('Outer'), token('Part')]
    bean(OUTER, [bean('Inner', [OUTER], { scope: 'scenario' })])
    createContainer()
    bean(PART, [PART], { scope: 'prototype' })
    expect(problems())
      .to.have.length(1)
      .and.satisfy(([problem]) => problem.includes('Part -> Part'))
  })

  it('refuses two primaries, and names a missing profile or class', () => {
    const [T, OFF] = [token('T'), token('Off')]
    bean(T, [], { primary: true })
    bean(T, [], { primary: true })
    bean(T)
    bean('Hidden', [], { as: OFF, profile: ['ci'] })
    bean('User', [optional(T), OFF])
    defineBean({ provide: token('NoClass'), useClass: undefined })
    bean('NoAlias', [], { as: undefined })
    const [alias, primaries, profile, noClass] = problems()
    expect(alias)
      .to.contain('NoAlias (HERE) is registered under undefined.')
      .and.contain('Fix: give `provide` or `as` a class')
    expect(primaries).to.contain('2 beans answer to T')
    expect(profile).to.contain('Fix: Hidden (HERE) needs the profile ["ci"]; change the active profiles.')
    expect(noClass).to.contain('NoClass (HERE) has as its useClass undefined.')
  })
})

describe('emitted metadata', () => {
  it('stands in for an inject list, beside @Inject parameters and defaults', () => {
    const NAME = token('name')
    defineBean({ provide: NAME, useValue: 'Ada' })
    @Component()
    class Ledger {}
    class Report {}
    @Component()
    class Till {
      constructor(
        public ledger: Ledger,
        @Inject(NAME) public name: string,
        public limit: number = 5,
      ) {}
    }
    @Component()
    class SmallTill extends Till {}
    @Component()
    class OwnTill extends Till {
      constructor() {
        super(undefined, 'own')
      }
    }
    @Component()
    class Bus extends EventEmitter {}
    @Component({ scope: 'prototype' })
    class Order {
      constructor(
        public ledger: Ledger,
        public id: number,
      ) {}
    }
    @Configuration()
    class Config {
      @Bean() report(ledger: Ledger): Report {
        return Object.assign(new Report(), { ledger })
      }
    }
    const root = createContainer()
    const ledger = root.get(Ledger)
    expect({ ...root.get(SmallTill) }).to.eql({ ledger, name: 'Ada', limit: 5 })
    expect([root.get(OwnTill).name, root.get(provider(Order)).get(7).id, root.get(Report).ledger]).to.eql([
      'own',
      7,
      ledger,
    ])
    expect(root.get(Bus)).to.be.instanceOf(EventEmitter)
  })

  it('is refused for an interface', () => {
    interface Clock {
      now(): number
    }
    @Component()
    class Till {
      constructor(public clock: Clock) {}
    }
    expect(problems()).to.eql([
      'DefinitionError: The metadata of Till (HERE) gives parameter 1 as Object: its type is an interface or a primitive, or a class that came by `import type`, or was still undefined because of an import cycle.\nFix: import a class without `type`, or name it in an inject list, with a token for an interface and lazy(() => T) for a cycle.',
    ])
  })

  it('is missed for a constructor inherited from a bean, but not for one that is replaced', () => {
    class Base {
      constructor(public dependency) {}
    }
    Component()(Base)
    const Inheriting = class Inheriting extends Base {}
    const Replacing = class extends Base {
      constructor() {
        super('own')
      }
    }
    for (const type of [Inheriting, Replacing]) Component()(type)
    expect(createContainer({ include: [Replacing] }).get(Replacing).dependency).to.equal('own')
    expect(problems({ include: [Inheriting] })[0]).to.contain('Inheriting (HERE) has no inject list')
  })
})

describe('a malformed declaration', () => {
  const T = token('T')
  const standard = (source) => () =>
    new Function('Component', 'Inject', 'PostConstruct', 'Bean', compile(source, { experimentalDecorators: false }))(
      Component,
      Inject,
      PostConstruct,
      Bean,
    )
  const cases = [
    [() => token(''), "A token needs a name.\nFix: write token<T>('name')."],
    [() => named(T), "named() needs a name.\nFix: write named(T, 'name')."],
    [() => lazy(class {}), 'lazy() takes a function that returns the dependency.\nFix: write lazy(() => T).'],
    [() => lazy(T), 'lazy() takes a function'],
    [() => provider(optional(T)), 'provider() takes a class, a token or named().\nFix: put other wrappers outside it'],
    [() => provider(provider(T)), 'provider() takes a class'],
    [
      () => Component(class {}),
      '@Component takes an object of options (HERE).\nFix: write @Component() or @Component({ ... }), with the parentheses.',
    ],
    [() => configure(null), 'configure takes an object of options (HERE).\nFix: write configure({ ... }).'],
    [() => Component([T]), '@Component takes an object of options'],
    [
      () => Component({ scpoe: 'x' }),
      '@Component has no option "scpoe" (HERE).\nFix: remove it, or use one of: scope, inject, as, name, primary, profile, eager, proxy, shape, ',
    ],
    [() => Component({ toString: 'x' }), 'has no option "toString"'],
    [
      () => Component({ proxy: true }),
      `The option "proxy" of @Component is invalid (HERE).\nFix: give 'auto' or 'always' or 'never'.`,
    ],
    [() => Component({ scope: '' }), 'give a non-empty string.'],
    [() => Component({ eager: 1 }), 'give true or false.'],
    [() => Component({ inject: T }), 'give a list.'],
    [() => Component({ profile: ['a', 1] }), 'give a string or a list of strings.'],
    [() => Component({ mutable: 'cache' }), 'give true, false or a list of field names.'],
    [() => Configuration({ scope: 'scenario' }), '@Configuration has no option "scope"'],
    [() => Bean({ dispose: 1 }), 'of @Bean is invalid (HERE).\nFix: give a function, a method name, true or false.'],
    [() => configure({ disposeTimeout: 0 }), 'give milliseconds, from 1 to 2147483647, or -1 for none.'],
    [() => configure({ startTimeout: Infinity }), 'give milliseconds'],
    [() => configure({ startTimeout: '5' }), 'give milliseconds'],
    [() => configure({ audit: 'on' }), "give 'off' or 'warn' or 'fail' or 'strict'."],
    [() => createContainer({ parameters: null }), 'of createContainer is invalid (HERE).\nFix: give an object.'],
    [
      () => createContainer({ include: [Date] }),
      'The include list has Date, which was never declared (HERE).\nFix: list classes',
    ],
    [
      () => defineBean({ provide: T }),
      'T does not have exactly one source (HERE).\nFix: give useClass, useFactory or useGenerator',
    ],
    [() => defineBean({ provide: undefined, useValue: 1, useClass: Date }), 'A bean does not have exactly one source'],
    [() => defineBean({ provide: T, useValue: 1, inject: [] }), 'does not have exactly one source'],
    [() => defineBean({ provide: T, useFactory: 1 }), 'of defineBean is invalid (HERE).\nFix: give a function.'],
    [
      () => defineBean({ provide: T, useValue: {}, scope: 'scenario' }),
      'T has the scope "scenario", but useValue would share one object between scopes (HERE).\nFix: use useFactory',
    ],
    [
      () => defineBean({ provide: T, useClass: Date, scope: 'prototype', eager: true }),
      'Date is a prototype, which has no scope to start with, so it cannot be eager (HERE).\nFix: remove eager',
    ],
    [() => definePostProcessor({}), 'definePostProcessor takes a function.\nFix: write'],
    [() => defineBeans([]), 'defineBeans needs a synchronous function (HERE).'],
    [
      () => registerScope('scenario', 'feature'),
      'A scope cannot be named "scenario" (HERE).\nFix: choose a name other than singleton, prototype, feature, scenario.',
    ],
    [() => registerScope('', 'feature'), 'A scope cannot be named ""'],
    [() => registerScope('x', {}), 'The scope "x" has no usable implementation (HERE).\nFix: give an object'],
    [() => registerScope('x', undefined), 'has no usable implementation'],
    [() => registerScope('x', 'scenario', { within: 'feature' }), 'has no usable implementation'],
    [() => registerScope('x', 'scenario', { inside: 'feature' }), 'registerScope has no option "inside"'],
    [() => override(T, { useValue: 1, scope: 'scenario' }), 'override has no option "scope"'],
    [() => override(T, { useValue: 1 }, { tag: '@a' }), 'override has no option "tag"'],
    [
      () => override(T, { useValue: 1 }, { tags: 'fake' }),
      `"fake" is not a tag expression (HERE): Error: a tag starts with @\nFix: write it like '@api and not @slow'.`,
    ],
    [() => override(T, { useValue: 1 }, { tags: '@a and' }), '"@a and" is not a tag expression'],
    [() => Component()({}, 'method'), '@Component is misplaced (HERE).\nFix: put it on a class.'],
    [() => Component()(class {}, 'staticMethod'), '@Component is misplaced'],
    [() => PostConstruct()(class {}), '@PostConstruct is misplaced (HERE).\nFix: put it on a method.'],
    [() => PreDestroy()({}, 'field'), '@PreDestroy is misplaced'],
    [
      () => Inject(T)({}, 'method', 0),
      '@Inject is misplaced (HERE).\nFix: put it on a field or constructor parameter.',
    ],
    [
      () => Inject(T)(class {}, 'shared'),
      '@Inject is on the static member shared, which no scope owns (HERE).\nFix: remove "static".',
    ],
    [
      () => PostConstruct()(() => {}, { kind: 'method' }),
      'received no metadata object from the compiler (HERE).\nFix: compile with TypeScript 5.2',
    ],
    [standard('class A { @PostConstruct() get x() { return 1 } }'), '@PostConstruct is misplaced'],
    [standard('class A { @Component() x() {} }'), '@Component is misplaced'],
    [standard('class A { @Bean() static x() {} }'), '@Bean is on the static member x'],
    [
      standard('class A { @Bean() #x() {} }'),
      'Calls to the private @Bean method #x could not go through the container',
    ],
  ]
  for (const [declare, expected] of cases) {
    it(`is refused: ${expected.split('\n')[0]}`, () => {
      expect(text(thrown(declare)))
        .to.match(/^DefinitionError: /)
        .and.contain(expected)
    })
  }

  it('does not include standard decorators on private members and accessors, which work', () => {
    const type = standard(`
      class Base { @Inject(Date) #a; base() { return this.#a } }
      return @Component() class extends Base {
        @Inject(Date) #a; @Inject(Date) accessor b; c
        @PostConstruct() #start() { this.c = this.#a }
      }`)()
    defineBean({ provide: Date, useValue: 'injected' })
    const instance = createContainer().get(type)
    expect([instance.base(), instance.b, instance.c]).to.eql(['injected', 'injected', 'injected'])
  })
})
