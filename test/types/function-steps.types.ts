// Compiled, never run. Each @ts-expect-error is a mistake that the compiler has to catch at that place.
import type { DataTable, World } from '@cucumber/cucumber'
import {
  defineBean,
  defineKeyedBean,
  optional,
  override,
  stepsWith,
  StoryContext,
  value,
  type Token,
} from 'cucumber-scenario-scope'
import { definePool } from 'cucumber-scenario-scope/pool'

declare module 'cucumber-scenario-scope' {
  interface ParameterTypes {
    colour: 'red' | 'green'
  }
}

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
const is =
  <Expected>() =>
  <Actual>(_actual: Actual, ..._proof: Same<Actual, Expected> extends true ? [] : [never]) => {}

class Api {
  create = async () => ({ id: 1 })
}
const api = defineBean({ scope: 'singleton', useClass: Api })
const url = defineBean({ scope: 'run', useFactory: async () => 'url', dispose: (it) => is<string>()(it) })
const size = defineBean({ scope: 'singleton', useValue: 1 })
const account = defineBean({
  scope: 'scenario',
  inject: [api, url],
  async *useGenerator(api, url) {
    is<string>()(url)
    yield await api.create()
  },
})
const session = defineKeyedBean({
  scope: 'run',
  inject: [url],
  useFactory: async (url, user) => url.length + user.length,
  dispose: (it) => is<number>()(it),
})
const lazySession = defineKeyedBean({
  scope: 'scenario',
  *useGenerator(user) {
    yield [user]
  },
})
const login = definePool({ values: [{ name: 'ada' }] })
const port = definePool({ values: value('ports', [0]) })
const line = definePool({ inject: [url], create: async (url) => ({ url }), reset: (it) => is<string>()(it.url) })

is<[Token<Api>, Token<string>, Token<number>, Token<{ id: number }>]>()([api, url, size, account] as [
  typeof api,
  typeof url,
  typeof size,
  typeof account,
])
is<Token<(key: string) => Promise<number>>>()(session)
is<Token<(key: string) => Promise<string[]>>>()(lazySession)
is<Token<{ name: string }>>()(login)
is<Token<number>>()(port)
is<Token<{ url: string }>>()(line)
override(account, {
  *useGenerator() {
    yield { id: 2 }
  },
})
// @ts-expect-error A bean without provide needs a scope.
defineBean({ useFactory: () => 1 })

const { Given, When, Before, AfterStep } = stepsWith({ account, story: StoryContext, maybe: optional(api) })

Given('beans', ({ account, story, maybe }) => [
  is<{ id: number }>()(account),
  is<StoryContext>()(story),
  is<Api | undefined>()(maybe),
])
Given('{int} {float} {double} {byte} {short} {long}', (_, a, b, c, d, e, f) => is<number[]>()([a, b, c, d, e, f]))
Given('{word} {string} {bigdecimal} {}', { timeout: 1 }, (_, a, b, c, d) => is<string[]>()([a, b, c, d]))
Given('{biginteger} {colour}', (_, big, colour) => [is<bigint>()(big), is<'red' | 'green'>()(colour)])
Given('I have/own {int} cucumber(s) in {word}', (_, count, place) => [is<number>()(count), is<string>()(place)])
Given('a \\{int} or \\({word}) and \\\\{int}', (_, word, count) => [is<string>()(word), is<number>()(count)])
Given('a table of {int}', (_, _count, table: DataTable) => table.raw())
Given('a text', (_, text: string, done) => done(text))
Given('a callback', (_, done: () => void) => done())
Given(/^(\d+) of (\w+)$/, ({ account }, count: number, item: string, table: DataTable) => [
  account.id,
  count,
  item,
  table,
])
Given(String('any'), (_, anything: Date) => anything)
Given('the World', function ({ story }) {
  return this.get(StoryContext) === story
})
Given('my World {int}', function (this: World & { own: string }, _, count) {
  return [this.own, is<number>()(count)]
})
Before('@tag', ({ account }, { pickle }) => [account.id, is<string>()(pickle.name)])
AfterStep({ order: 1 }, (_, { pickleStep }) => is<string>()(pickleStep.text))

// @ts-expect-error {int} is a number.
When('I pay {int}', (_, total: string) => total)
// @ts-expect-error {word} is a string.
When('I pay {word}', { timeout: 1 }, (_, total: number) => total)
// @ts-expect-error There is no such bean.
When('I pay', ({ acount }) => acount)
// @ts-expect-error Nor with a regular expression.
When(/I pay/, ({ acount }) => acount)
// @ts-expect-error The type is not in ParameterTypes.
When('I pay {price}', (_, price: number) => price)
// @ts-expect-error An escaped brace delivers nothing.
When('I pay \\{int}', (_, total: number) => total)
// @ts-expect-error A bean is a class, a token or a dependency.
stepsWith({ api: 'api' })
