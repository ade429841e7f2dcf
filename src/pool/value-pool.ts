// A pool of given values, such as accounts, shared by the whole run. A scenario gets one together with its locks.
import { isDeepStrictEqual } from 'node:util'
import {
  definitionOf,
  type BeanOptions,
  type Construction,
  type Definition,
  type Recipe,
} from '../container/declare/definition'
import { Dependency, requestOf } from '../container/declare/dependencies'
import { nameOf, type Key } from '../container/declare/keys'
import { DefinitionError } from '../container/errors'
import { LockError } from '../parallel/errors'
import type { CallSite } from '../platform/call-site'
import { attemptOf } from '../scenario/built-ins'
import { PoolExhaustedError } from './errors'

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
    const index = list.findIndex((_value, position) => !taken.has(position))
    if (index === -1)
      throw new PoolExhaustedError(`${subject()} has no free value.`, 'run fewer scenarios at once, or add values.')
    taken.add(index)
    construction.disposers = [(): unknown => taken.delete(index)]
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
  const firstOf = (value: unknown): number =>
    Object(value) === value
      ? values.findIndex((other) => other === value || (isData(value) && isDeepStrictEqual(other, value)))
      : values.indexOf(value)
  const repeated = values.findIndex((value, index) => firstOf(value) < index)
  if (repeated === -1) return values
  throw new DefinitionError(
    `${subject()} has the same value in places ${firstOf(values[repeated]) + 1} and ${repeated + 1}, so two scenarios could hold it.`,
    'list each value once.',
  )
}

/** Instances of a class may differ in private. */
function isData(value: unknown): boolean {
  return Array.isArray(value) || Reflect.getPrototypeOf(value as object) === Object.prototype
}
