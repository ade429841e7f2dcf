import { inspect } from 'node:util'
import { expect } from 'chai'
import {
  Bean,
  Component,
  Configuration,
  Container,
  createContainer,
  defineBean,
  lazy,
  PreDestroy,
  Properties,
  ScenarioScope,
  token,
} from 'cucumber-scenario-scope/container'
import { problems, rejection, text, thrown } from '../support/helpers'

describe('run beans in a container that is made by hand', () => {
  it('are disposed after its singletons, dependents first, and then refuse calls', async () => {
    const disposed = []
    const [SHARED, FIRST] = [token('shared'), token('first')]
    defineBean({ provide: SHARED, useValue: {}, dispose: () => disposed.push('value') })
    defineBean({
      provide: FIRST,
      scope: 'run',
      inject: [SHARED],
      useFactory: () => () => 'real',
      dispose: () => disposed.push('first'),
    })
    @Component({ scope: 'run', inject: [FIRST] })
    class Second {
      constructor(private first) {}
      async ask() {
        return this.first()
      }
      @PreDestroy() stop() {
        throw new Error(`after ${disposed}`)
      }
    }
    @Component({ inject: [Second, SHARED] })
    class Holder {
      constructor(public second) {}
      @PreDestroy() async stop() {
        disposed.push(await this.second.ask())
      }
    }
    const root = createContainer()
    const { second } = await root.getAsync(Holder)
    expect(text(await rejection(root.getAsync(FIRST)))).to.contain('The run bean first cannot be copied')
    expect((await rejection(root.close())).message).to.contain('after real,value')
    expect([disposed, (await rejection(second.ask())).name]).to.eql([['real', 'value', 'first'], 'ScopeClosedError'])
  })

  it('name a field that is read too early, and show their data', async () => {
    @Component({ scope: 'run' })
    class Site {
      options = { since: new Date(0), tags: new Set(['a']) }
      async reject() {
        throw 'text'
      }
    }
    const root = createContainer()
    expect(text(thrown(() => root.get(Site).options))).to.contain(
      'AsyncBeanError: The field options of the run bean Site',
    )
    const site = await root.getAsync(Site)
    expect([inspect(site.options.tags), await rejection(site.reject())]).to.eql(["Set(1) { 'a' }", 'text'])
    expect(inspect(site)).to.contain('since: 1970')
    for (const write of [
      () => site.options.since.setFullYear(1),
      () => site.options.tags.add('b'),
      () => delete site.options,
    ])
      expect(thrown(write).name).to.equal('RunBeanError')
    expect(thrown(() => root.createChild('run')).name).to.equal('DefinitionError')
  })

  it('may not need anything shorter-lived, also lazily or through their configuration class', () => {
    @Component({ scope: 'prototype' })
    class Part {}
    @Component({ scope: 'run', inject: [lazy(() => Part)] })
    class Lazy {}
    @Configuration({ inject: [Part] })
    class Factories {
      @Bean({ provide: token('made'), scope: 'run' }) made() {
        return 1
      }
    }
    expect(problems({ include: [Part, Lazy, Factories] }).map((problem) => /: (\S+ -> .*) \(/.exec(problem)[1])).to.eql(
      ['Lazy -> Part', 'made("made") -> Factories -> Part'],
    )
  })

  it('say what they may not need, and how long that lives', () => {
    const [FRESH, PART] = [token('fresh'), token('part')]
    defineBean({ provide: FRESH, scope: 'scenario', useFactory: () => ({}) })
    defineBean({ provide: PART, scope: 'prototype', useFactory: () => ({}) })
    const inject = [FRESH, PART, ScenarioScope, Properties, Container]
    defineBean({ provide: token('Server'), scope: 'run', inject, useFactory: () => ({}) })
    const problem = (label, lifetime) =>
      `LifetimeError: Server is a run bean, which outlives every worker, but it needs ${label}, which ${lifetime}: ` +
      `Server -> ${label} (HERE).\nFix: let a run bean depend only on run beans and values, and pass anything else to its async methods.`
    expect(problems()).to.eql([
      problem('fresh', 'lives in the scenario scope'),
      problem('part', 'lives in the prototype scope'),
      problem('ScenarioScope', 'lives in the singleton scope'),
      problem('Container', 'belongs to a worker'),
    ])
  })

  it('cannot be refreshed, or reached by a call between @Bean methods', async () => {
    const [SERVER, CLIENT] = [token('Server'), token('Client')]
    @Configuration()
    class Factories {
      @Bean({ provide: SERVER, scope: 'run' }) server() {
        return {}
      }
      @Bean({ provide: CLIENT }) client() {
        return this.server()
      }
    }
    const root = createContainer({ include: [Factories] })
    expect(root.runtime.graph.hasRunBeans).to.equal(true)
    expect(text(thrown(() => root.refresh(SERVER)))).to.contain(
      'is a run bean, which other workers may be using, so it cannot be refreshed.\nFix: give it an async method',
    )
    expect(text(thrown(() => root.get(CLIENT)))).to.contain(
      'and only one of the two is a run bean.\nFix: inject it as a parameter',
    )
  })
})
