import { expect } from 'chai'
import {
  createContainer,
  defineBean,
  defineBeans,
  defineKeyedBean,
  ScenarioScope,
  token,
} from 'cucumber-scenario-scope/container'
import * as library from 'cucumber-scenario-scope/container'
import { definePool } from 'cucumber-scenario-scope/pool'
import { gate, rejection, suite, text, thrown, tick } from '../support/helpers'

describe('a bean without provide', () => {
  it('is named after its variable, or else its place', () => {
    const spec = { scope: 'singleton', useValue: 1 }
    const plain = defineBean(spec)
    const typed: library.Token<() => number> = library.defineBean(spec)
    const aVeryLongNameThatMakesTheFormatterPutTheCallOnTheNextLineSoThatItHasToBeLookedForOnTheLineBefore =
      defineBean(spec)
    const fields = { first: defineBean(spec), second: defineBean(spec) }
    const make = () => defineBean(spec)
    const [listed] = [defineBean(spec)]
    const long = aVeryLongNameThatMakesTheFormatterPutTheCallOnTheNextLineSoThatItHasToBeLookedForOnTheLineBefore
    const names = [plain, typed, long, fields.first, fields.second, make(), listed].map(({ name }) => name.slice(0, 16))
    expect(names).to.eql([
      'plain',
      'typed',
      'aVeryLongNameTha',
      'first',
      'second',
      'the bean at test',
      'the bean at test',
    ])
    expect(createContainer({ include: [plain] }).get(plain)).to.equal(1)
  })

  it('needs a scope', () => {
    const declare = () => {
      const api = defineBean({ useFactory: () => 1 })
      return api
    }
    expect(text(thrown(declare))).to.contain("DefinitionError: api has no scope (HERE).\nFix: give scope: 'scenario'")
  })
})

describe('useGenerator', () => {
  it('runs its rest on every outcome, dependents first, and stays synchronous if it is', async () => {
    const events = []
    const ENDS = token('ends')
    const inner = defineBean({
      scope: 'scenario',
      *useGenerator() {
        yield { [Symbol.dispose]: () => events.push('symbol') }
        events.push('inner')
      },
    })
    defineBeans((define) =>
      define({
        provide: ENDS,
        scope: 'scenario',
        inject: [inner],
        async *useGenerator(_inner) {
          yield 'outer'
          await tick()
          events.push('outer')
        },
      }),
    )
    const failure = suite().scenario(async (scenario) => {
      scenario.get(inner)
      throw new Error(await scenario.getAsync(ENDS))
    })
    expect([(await rejection(failure)).message, events]).to.eql(['outer', ['outer', 'inner']])
  })

  it('names the bean that yields never or twice, or is no generator', async () => {
    const events = []
    const never = defineBean({ scope: 'scenario', async *useGenerator() {} })
    const plain = defineBean({ scope: 'scenario', useGenerator: () => 1 })
    const twice = defineBean({
      scope: 'scenario',
      async *useGenerator() {
        try {
          yield* [1, 2]
        } finally {
          events.push('finally')
        }
      },
    })
    const { scenario } = suite()
    const failureOf = async (bean) => text(await rejection(scenario((it) => it.getAsync(bean))))
    expect(await failureOf(never)).to.contain('The generator of never (HERE) ended without a yield.')
    expect(await failureOf(plain)).to.contain('The generator of plain (HERE) is no generator function.')
    expect(await failureOf(twice)).to.contain('The generator of twice (HERE) yields twice.')
    expect(events).to.eql(['finally'])
    expect(text(thrown(() => defineBean({ scope: 'scenario', *useGenerator() {}, dispose: true })))).to.contain(
      'has both useGenerator and dispose',
    )
  })
})

describe('a keyed bean', () => {
  it('has one instance for each key and scope, disposed after its holders and before what it injects', async () => {
    const events = []
    const { open, opened } = gate()
    const api = defineBean({ scope: 'scenario', useFactory: () => 'api', dispose: () => events.push('-api') })
    const user = defineKeyedBean({
      scope: 'scenario',
      inject: [api],
      useFactory: (api, name) => opened.then(() => ({ name: `${api} ${name}` })),
      dispose: ({ name }) => events.push(`-${name}`),
    })
    const holder = defineBean({
      scope: 'scenario',
      inject: [user],
      useFactory: () => ({}),
      dispose: () => events.push('-holder'),
    })
    const shared = defineBean({ scope: 'singleton', inject: [user], useFactory: (user) => ({ user }) })
    const { scenario, root } = suite()
    const play = () =>
      scenario(async (container) => {
        container.get(holder)
        const asked = [container.get(user)('ada'), root.get(shared).user('ada'), container.get(user)('bob')]
        open()
        return Promise.all(asked)
      })
    const [first, second] = [await play(), await play()]
    expect([first[0] === first[1], first[0] === first[2], first[0] === second[0]]).to.eql([true, false, false])
    expect(events.slice(0, 4)).to.eql(['-holder', '-api bob', '-api ada', '-api'])
  })

  it('names the key that failed, tries it again, and refuses what cannot work', async () => {
    let calls = 0
    const user = defineKeyedBean({
      scope: 'singleton',
      useFactory: async (name) => (calls++ > 0 ? name : Promise.reject(new Error('down'))),
    })
    const root = createContainer()
    const get = root.get(user)
    expect(text(await rejection(get('ada')))).to.contain(
      'BeanCreationError: user("ada") (HERE) could not be built: Error: down',
    )
    expect([await get('ada'), await get('ada'), calls]).to.eql(['ada', 'ada', 2])
    expect(text(await rejection(get(1)))).to.contain('was given a key that is number')
    await root.close()
    expect((await rejection(get('bob'))).name).to.equal('ScopeClosedError')
    for (const [spec, message] of [
      [{ useFactory: () => 1 }, 'has no scope'],
      [{ scope: 'run' }, 'does not have exactly one source'],
      [
        { scope: 'run', useFactory: (_api, _key) => 1 },
        'takes 2 arguments, but gets 0 from its inject list, and the key',
      ],
    ])
      expect(thrown(() => defineKeyedBean(spec)).message).to.contain(message)
  })
})

describe('a pool without provide', () => {
  it('lends values and resources in a container that was made by hand', async () => {
    const port = definePool({ values: [1, 2] })
    const line = definePool({ create: () => 'line' })
    const root = createContainer()
    const hold = (inner?) =>
      root.get(ScenarioScope).run(async (it) => [it.get(port), await it.getAsync(line), await inner?.()].flat())
    expect([await hold(hold), await hold()]).to.eql([
      [1, 'line', 2, 'line', undefined],
      [1, 'line', undefined],
    ])
    expect(text(await rejection(hold(() => hold(hold))))).to.contain('The pool port (HERE) has no free value')
    expect(thrown(() => definePool({ values: [] })).message).to.contain('has no values')
    expect(thrown(() => definePool({ values: [1], max: 1 })).message).to.contain(
      'definePool with values has no option "max"',
    )
    await root.close()
  })
})
