// The entry point /container, as released.
import assert from 'node:assert/strict'
import * as css from 'cucumber-scenario-scope/container'
import {
  all,
  Bean,
  Component,
  Configuration,
  configure,
  Container,
  createContainer,
  defineBean,
} from 'cucumber-scenario-scope/container'
import {
  defineBeans,
  definePostProcessor,
  Inject,
  lazy,
  named,
  optional,
  override,
} from 'cucumber-scenario-scope/container'
import {
  PostConstruct,
  PreDestroy,
  Properties,
  provider,
  registerScope,
  Scenario,
} from 'cucumber-scenario-scope/container'
import { ScenarioScope, StoryContext, storyKey, token, unwrap, value } from 'cucumber-scenario-scope/container'

const events: string[] = []
interface Greeter {
  greet(): string
}
const GREETER: css.Token<Greeter> = token<Greeter>('Greeter')
const [NAME, FILE, CLIENT] = [token<string>('name'), token<{ close(): void }>('file'), token<string>('client')]
const TOTAL: css.StoryKey<number> = storyKey<number>('total')
const doubled: css.StandardSchema<number> = { '~standard': { validate: (input) => ({ value: Number(input) * 2 }) } }

const common: css.ContainerSettings = { profiles: ['ci'], properties: ['a.yaml', 'b.json', 'c.properties'] }
const settings: css.Settings = { ...common, startTimeout: 9000, disposeTimeout: 9000, audit: 'off', auditIgnore: 'X' }
configure({ ...settings, attachStoryContext: true })

const spec: css.BeanSpec<string> = { provide: NAME, useValue: 'Ada' }
const declaration: css.Declaration = defineBean(spec)
const byName: css.Disposer<{ close(): void }> = 'close'
defineBean({
  provide: FILE,
  eager: true,
  useFactory: async () => ({ close: () => events.push('-file') }),
  dispose: byName,
})
defineBeans((define: css.DefineBean, properties: Properties) => {
  define({ provide: CLIENT, name: 'orders', useValue: properties.get('url', '') })
})
const seen: css.BeanInfo[] = []
const watch: css.PostProcessor = (_bean, info) => void seen.push(info)
definePostProcessor(watch)

@Configuration({ inject: [NAME], profile: 'ci' })
export class Greetings {
  constructor(private readonly name: string) {}

  @Bean({ provide: GREETER, inject: [value('word')], dispose: () => events.push('-plain') })
  plain(word: string): Greeter {
    return { greet: () => `${word} ${this.name}` }
  }
}

const loud = { as: GREETER, name: 'loud', primary: true, profile: '!local', proxy: 'never' } satisfies css.BeanOptions
@Component({ ...loud, mutable: true, inject: [named(GREETER, 'plain')] })
export class Loud implements Greeter {
  constructor(private readonly inner: Greeter) {}
  greet() {
    return this.inner.greet().toUpperCase()
  }
}

@Component({ scope: 'scenario', proxy: 'always', mutable: ['items'] })
class Basket {
  items: string[] = []
  @PostConstruct() start() {
    events.push('+basket')
  }
  @PreDestroy() async stop() {
    events.push('-basket')
  }
}

@Component({ scope: 'prototype', inject: [NAME] })
class Ticket {
  constructor(
    readonly holder: string,
    readonly seat: number,
  ) {}
}

@Component({ scope: 'feature', proxy: 'auto' })
class Shelf {}

@Component()
class Till {
  @Inject(lazy(() => Shelf)) shelf!: Shelf
  constructor(
    readonly basket: Basket,
    @Inject(provider(Ticket)) readonly tickets: css.Provider<Ticket>,
  ) {}
}

class Wired {
  @Inject(NAME) name!: string
}

const fake: css.BeanSource<Basket> = { useFactory: () => Object.assign(new Basket(), { items: ['fake'] }) }
override(Basket, fake, { tags: '@fake' })

// A suite's own scope may have any name but the four that were built in.
let open: Container | undefined
const own: css.Scope = { current: () => open }
registerScope('run', own, { within: 'singleton' })
registerScope('visit', 'scenario')
class Visits {
  count = 0
}
defineBean({ provide: Visits, scope: 'run', useClass: Visits })

export type Declared = [
  css.Class<Basket>,
  css.Key<Basket>,
  css.Injectable<Basket>,
  css.Dependency<Basket>,
  css.Injected<typeof NAME>,
  css.InjectedArguments<[typeof NAME]>,
  css.DecoratesClass,
  css.DecoratesPrototype<[]>,
  css.DecoratesField<string>,
  css.DecoratesFactory<string, []>,
  css.DecoratesMethod,
]

async function main(): Promise<void> {
  const options: css.ContainerOptions = { parameters: { port: 21 } }
  const root = createContainer(options)
  await root.start()
  assert.deepEqual([root.get(GREETER).greet(), root.get(all(GREETER)).length], ['HI ADA', 2])
  assert.deepEqual(
    [root.get(optional(token('absent'))), root.get(named(CLIENT, 'orders'))],
    [undefined, 'http://local'],
  )
  assert.deepEqual(
    [root.get(value('port', doubled)), root.get(value('retries', 1)), root.get(value('on', false))],
    [42, 3, true],
  )
  const properties = root.get(Properties)
  assert.deepEqual([properties.profiles, properties.has('host'), properties.get('port', doubled)], [['ci'], true, 42])
  assert.deepEqual(
    [root.autowire(new Wired()).name, root.root === root, root.get(Container) === root],
    ['Ada', true, true],
  )

  const till = await root.getAsync(Till)
  assert.deepEqual([till.tickets.get(1).seat, (await till.tickets.getAsync(2)).holder], [1, 'Ada'])
  assert.throws(() => till.basket.items, css.ScopeNotActiveError)
  const scope = root.get(ScenarioScope)
  const details: css.ScenarioOptions = { name: 'Paying', tags: ['@shop'], uri: 'shop.feature' }
  const ended = await scope.run(async (container) => {
    const [story, scenario] = [container.get(StoryContext), container.get(Scenario)]
    till.basket.items.push('tea')
    assert.deepEqual([unwrap(till.basket) === container.get(Basket), till.shelf instanceof Shelf], [true, true])
    story.put(TOTAL, 12)
    assert.deepEqual(
      [story.get(TOTAL), story.get('total', Number), story.find('x'), story.keys()],
      [12, 12, undefined, ['total']],
    )
    assert.deepEqual(
      [await story.waitFor(TOTAL, { timeout: 5 }), story.remove(TOTAL), story.has(TOTAL)],
      [12, true, false],
    )
    story.clear()
    assert.throws(() => story.get(TOTAL), css.StoryKeyError)
    assert.throws(() => scenario.override(Basket, fake), css.OverrideError)
    scenario.override(Visits, { useFactory: () => ({ count: 7 }) })
    assert.deepEqual([container.get(Visits).count, scenario.bind(() => scope.current())() === container], [7, true])
    scenario.defer(() => events.push('deferred'))
    await scope.clear()
    return scenario
  }, details)
  const result: css.ScenarioResult | undefined = ended.result
  assert.deepEqual(
    [ended.name, ended.tags, ended.uri, result?.status, ended.signal.aborted],
    ['Paying', ['@shop'], 'shop.feature', 'PASSED', true],
  )
  assert.deepEqual(await scope.run(() => till.basket.items, { tags: ['@fake'] }), ['fake'])

  open = root.createChild('run')
  assert.deepEqual([++root.get(Visits).count, ++root.get(Visits).count], [1, 2])
  await open.close()
  assert.throws(() => open?.get(Ticket), css.ScopeClosedError)
  await root.refresh(Till)
  assert.notEqual(root.get(Till), till)
  await root.close()
  assert.deepEqual(events, ['+basket', '-basket', 'deferred', '+basket', '-basket', '-plain', '-file'])
  assert.ok(seen.some(({ key, name, scope }) => key === Loud && name === 'loud' && scope === 'singleton'))
  await errors()
  console.log('container: done')
}

async function errors(): Promise<void> {
  const key = (name: string) => token<object>(name)
  const [A, B, C, D] = [key('A'), key('B'), key('C'), key('D')]
  const make = (provide: css.Key<object>, inject: css.Injectable[], options: css.BeanOptions = {}) =>
    defineBean({ provide, inject, useFactory: () => ({}), ...options })
  const include = [make(A, [A]), make(B, [], { scope: 'scenario', proxy: 'never' }), make(C, []), make(C, [])]
  include.push(make(D, [B, C, key('absent'), value('absent')]))
  const expected = [
    css.AmbiguousBeanError,
    css.MissingBeanError,
    css.PropertyError,
    css.CircularDependencyError,
    css.LifetimeError,
  ]
  assert.throws(
    () => createContainer({ include }),
    (error) =>
      error instanceof css.WiringError && expected.every((type) => error.problems.some((it) => it instanceof type)),
  )
  assert.throws(() => token(''), css.DefinitionError)
  const root = createContainer({
    ...{ profiles: 'local', properties: [], startTimeout: 9000, disposeTimeout: 9000 },
    include: [
      declaration,
      defineBean({ provide: A, useFactory: () => assert.fail('no') }),
      defineBean({ provide: B, useFactory: async () => ({}), dispose: () => assert.fail('stuck') }),
    ],
  })
  assert.throws(() => root.get(A), css.BeanCreationError)
  assert.throws(() => root.get(B), css.AsyncBeanError)
  await assert.rejects(root.close(), (error: css.DisposalError) => {
    const failures: readonly css.DisposalFailure[] = error.failures
    return (
      error instanceof css.DisposalError && error instanceof css.ScenarioScopeError && failures[0].bean.startsWith('B')
    )
  })
}

void main()
