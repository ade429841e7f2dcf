// A pool of given values, such as accounts, shared by the whole run. A scenario gets one together with its locks.
import {
  definitionOf,
  type BeanOptions,
  type Construction,
  type Definition,
  type Recipe,
} from '../../container/declare/definition'
import { Dependency, requestOf } from '../../container/declare/dependencies'
import { nameOf, type Key } from '../../container/declare/keys'
import { DefinitionError } from '../../container/errors'
import { LockError } from '../../parallel/errors'
import type { CallSite } from '../../platform/source/call-site'
import { attemptOf } from '../../scenario/built-ins'
import { PoolExhaustedError } from './errors'
import { firstRepeat } from './repeated-value'

type Values = readonly unknown[]

/** Values may be passwords, so no message has one. */
export function valuePool(provide: Key, given: unknown, options: BeanOptions, site: CallSite): Definition {
  const subject = (): string => `The pool ${nameOf(provide)} (${site})`
  const { compute } = requestOf(given)
  if (!compute) checked(given, subject)
  const values = new Dependency({
    mode: 'computed',
    compute: (environment, _optional, holder) =>
      compute ? checked(compute(environment, false, holder), subject) : given,
  })
  /** For a container that was made by hand, which takes no locks. */
  const taken = new Set<number>()
  /** Every value before this place is taken. */
  let lowestFree = 0

  const create = ([list]: unknown[], construction: Construction): unknown => {
    const attempt = attemptOf(construction)
    const index = attempt.poolValues ? attempt.poolValues(definition) : takeFree(list as Values, construction)
    if (index !== undefined) return (list as Values)[index]
    throw new LockError(
      `${subject()} has set no value aside for ${attempt.label}, because this use could not be foreseen: ${construction.path().join(' -> ')}.`,
      `name ${nameOf(provide)} in a function step or hook of the scenario, or inject it into a step class that the scenario uses.`,
    )
  }
  const takeFree = (list: Values, construction: Construction): number => {
    while (taken.has(lowestFree)) lowestFree++
    const index = lowestFree
    if (index >= list.length)
      throw new PoolExhaustedError(`${subject()} has no free value.`, 'run fewer scenarios at once, or add values.')
    taken.add(index)
    const giveBack = (): void => {
      taken.delete(index)
      lowestFree = Math.min(lowestFree, index)
    }
    construction.disposers = [giveBack]
    return index
  }
  const recipe: Recipe = {
    kind: 'factory',
    inject: [values],
    declared: create,
    isPlumbing: true,
    isValuePool: true,
    create,
  }
  const definition = definitionOf(provide, recipe, { ...options, scope: 'scenario' }, site)
  return definition
}

function checked(values: unknown, subject: () => string): Values {
  if (!Array.isArray(values)) {
    throw new DefinitionError(
      `${subject()} has no list of values.`,
      "give a list, or a property that is one. For text with commas, write value('name', [] as string[]).",
    )
  }
  if (values.length === 0)
    throw new DefinitionError(`${subject()} has no values, so its scenarios would wait for ever.`, 'give at least one.')
  const repeat = firstRepeat(values)
  if (!repeat) return values
  throw new DefinitionError(
    `${subject()} has the same value in places ${repeat[0] + 1} and ${repeat[1] + 1}, so two scenarios could hold it.`,
    'list each value once.',
  )
}
