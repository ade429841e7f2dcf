// Compiled, never run. Each @ts-expect-error is a mistake that the compiler has to catch at that place.
import type { DataTable, World } from '@cucumber/cucumber'
import {
  defineBean,
  defineParameterType,
  eventually,
  stepsWith,
  StoryContext,
  type Beans,
  type DefineStep,
  type StepFunction,
  type StepCallback,
  type StepFunctions,
} from 'cucumber-scenario-scope'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
const is =
  <Expected>() =>
  <Actual>(_actual: Actual, ..._proof: Same<Actual, Expected> extends true ? [] : [never]) => {}

interface User {
  id: number
}
interface MyWorld extends World {
  paid: number
}
const rate = defineBean({ scope: 'scenario', useFactory: async () => 2 })

const user = defineParameterType({
  name: 'user',
  regexp: /[A-Z]\w+/,
  inject: [StoryContext],
  transformer: (story, name) => story.get<User>(name),
})
const money = defineParameterType({
  name: 'money',
  regexp: /(\d+) (\w+)/,
  inject: [rate, StoryContext],
  async transformer(rate, story, amount, currency) {
    is<[number, StoryContext, string, string]>()([rate, story, amount, currency] as [
      typeof rate,
      typeof story,
      typeof amount,
      typeof currency,
    ])
    return BigInt(amount)
  },
})
const shade = defineParameterType({ name: 'shade', regexp: ['dark', 'light'] })
const size = defineParameterType({ name: 'size', regexp: /S|L/, transformer: (text) => text as 'S' | 'L' })
const count = defineParameterType({ name: 'count', regexp: /\d+/, transformer: Number })
const paid = defineParameterType({
  name: 'paid',
  regexp: /the total/,
  transformer(this: MyWorld) {
    return this.paid
  },
})
// @ts-expect-error The first argument is the bean.
defineParameterType({ name: 'a', regexp: /a/, inject: [rate], transformer: (text: string) => text })
// @ts-expect-error A group is a string.
defineParameterType({ name: 'a', regexp: /a/, transformer: (amount: number) => amount })

const { Given } = stepsWith({ story: StoryContext }, { types: [user, money, shade, size, count, paid] })
Given('{user} pays {money} for {int} {shade} {size}', (_, user, money, count, shade, size) => [
  is<User>()(user),
  is<bigint>()(money),
  is<number>()(count),
  is<string>()(shade),
  is<'S' | 'L'>()(size),
])
Given('{count} of {paid}', { timeout: 1 }, (_, count, paid) => [is<number>()(count), is<number>()(paid)])
// @ts-expect-error {user} is a User.
Given('{user} leaves', (_, name: string) => name)
// @ts-expect-error This call does not list the type.
stepsWith({}, { types: [money] }).Given('{user} leaves', (_, user: User) => user)
// @ts-expect-error A name is not a parameter type.
stepsWith({}, { types: ['user'] })

// Steps with types fit where a helper asks for steps.
export const untyped: DefineStep<{ story: typeof StoryContext }> = stepsWith({ story: StoryContext }).Given
export const typed: StepFunctions<object, typeof user> = stepsWith({}, { types: [user] })

Given('locked', { lock: 'till', readLock: ['prices'] }, () => {})
// @ts-expect-error Only a step has its own lock.
stepsWith({}).Before({ lock: 'till' }, () => {})

// A helper may hand a step on, whatever its pattern.
export function slowStep<World, Pattern extends string>(
  pattern: Pattern,
  step: StepFunction<World, Beans<{ story: typeof StoryContext }>, Pattern>,
) {
  untyped(pattern, { timeout: 60_000 }, step)
  untyped<World, Pattern>(pattern, step)
}

Given('filled', ({ story }, table: DataTable) => [is<DataTable>()(story.fill(table)), is<string>()(story.fill(''))])
// @ts-expect-error Fill the table, and then take its rows.
Given('filled', ({ story }, table: DataTable) => story.fill(table.hashes()))
is<Promise<number>>()(eventually(() => 1))
is<Promise<number>>()(eventually(async () => 1, { timeout: 1, interval: 1 }))

// A table and a doc string come in the order of the feature file.
Given('both {int}', (_, _count, table: DataTable, text: string) => [table, text])
Given('both', (_, text: string, table: DataTable, done) => done(undefined, [table, text]))
Given('both', (_, table: DataTable, done: StepCallback) => done(undefined, table))
// @ts-expect-error Neither is a number.
Given('both', (_, table: DataTable, text: number) => [table, text])

// A World is typed by `this`, which keeps the check of the arguments.
Given('{user} pays {int}', function (this: MyWorld, _, user, total) {
  this.paid = total + user.id
})
// @ts-expect-error {int} is a number.
Given('I pay {int}', function (this: MyWorld, _, total: string) {
  return total
})

// Text that is known only at run time may hold parameters, wherever it stands.
declare const text: string
declare const amount: number
declare const branded: string & { readonly brand: true }
declare const lower: Lowercase<string>
declare const either: 'a {int}' | `${string} {int}`
const WHO = '{word}'
Given(`${text} has {int}`, (_, who: string, count: number) => [who, count])
Given(`{int} for ${text} on {word}`, (_, count: number, price: number, day: string) => [count, price, day])
Given(`{int} for ${text}`, (_, count: number, price: number) => [count, price])
Given(`${amount} ${text} {int}`, (_, who: string) => who)
Given(`{${text}}`, (_, day: Date) => day)
Given(`${lower} {int}`, (_, who: string) => who)
Given(branded, (_, count: number) => count)
Given(either, (_, who: string) => who)
Given(`${text} has {int}`, (_, first) => is<unknown>()(first))
// A constant is known, and a number holds no parameter.
Given(`${WHO} has {int}`, (_, who, count) => [is<string>()(who), is<number>()(count)])
Given(`shop ${amount} has {int}`, (_, count) => is<number>()(count))
// @ts-expect-error {int} is a number.
Given(`{int} in shop ${amount}`, (_, count: string) => count)
