// Turns a function of `stepsWith` into glue, and the names that it destructures into a bean.
import type { Definition } from '../../container/declare/definition'
import type { Member, Method } from '../../container/declare/decorators/member'
import { DefinitionError } from '../../container/errors'
import type { CallSite } from '../../platform/source/call-site'
import { destructuredNames } from '../../platform/source/destructured-names'
import { install } from '../lifecycle/hooks/install'
import { defineGlue } from './define-glue'
import { bothTags, declareStepBean, type GlueNote } from './glue'
import type { StepsOptions } from './step-class'

/** The arguments of one call of `stepsWith`. */
export interface NamedBeans extends Pick<StepsOptions, 'tags' | 'lock' | 'readLock'> {
  readonly beans: Readonly<Record<string, unknown>>
  readonly site: CallSite
}

const guards = new WeakMap<NamedBeans, Map<string, object>>()

export function defineFunctionGlue(note: GlueNote, fn: Method, named: NamedBeans): void {
  const support = install()
  if (!support) return
  const { kind, pattern, options, site } = note
  const title = pattern ?? options.name
  const label = title === undefined ? kind : `${kind} ${typeof title === 'string' ? JSON.stringify(title) : title}`
  const known = Object.keys(named.beans)
  const wanted = destructuredNames(fn) ?? known
  for (const name of wanted)
    if (!known.includes(name)) support.problems.push(unknownName(name, `${label} (${site})`, named))
  const definition = declareBeansOf(
    wanted.filter((name) => known.includes(name)),
    label,
    note,
    named,
  )
  support.functions.push(fn)
  const member: Member<GlueNote> = {
    ...{ note, placement: 'method', key: label, isStatic: false, className: undefined, method: fn },
    ...{ read: () => fn, write: () => {} },
  }
  defineGlue({
    ...{ member, definition, label, signature: fn, receiver: undefined, isFunction: true },
    arity: Math.max(0, fn.length - 1),
    tags: bothTags(named.tags, options.tags),
  })
}

function declareBeansOf(names: readonly string[], label: string, note: GlueNote, named: NamedBeans): Definition {
  let guard: object | undefined
  const create = (values: unknown[]): object => {
    const beans = Object.create((guard ??= guardOf(named, names))) as Record<string, unknown>
    for (let index = 0; index < names.length; index++) beans[names[index] as string] = values[index]
    return beans
  }
  const inject = names.map((name) => named.beans[name])
  return declareStepBean(label, note.site, [named, note.options], inject, create)
}

/** Should a function ever reach a name that was not read from its source, it gets an error and not `undefined`. */
function guardOf(named: NamedBeans, given: readonly string[]): object {
  // Steps with the same names share it, so that the engine sees few kinds of object.
  const byNames = guards.get(named) ?? new Map<string, object>()
  const key = JSON.stringify(given)
  const known = byNames.get(key)
  if (known) return known
  const guard = {}
  guards.set(named, byNames.set(key, guard))
  for (const name of Object.keys(named.beans).filter((other) => !given.includes(other))) {
    Object.defineProperty(guard, name, {
      get(): never {
        throw new DefinitionError(
          `A step or hook used the bean ${name} of stepsWith (${named.site}), which its first parameter does not name.`,
          `write ({ ${name} }) there.`,
        )
      },
    })
  }
  return guard
}

function unknownName(name: string, subject: string, { beans, site }: NamedBeans): DefinitionError {
  const { nearestName } =
    require('../../platform/source/nearest-name') as typeof import('../../platform/source/nearest-name')
  const nearest = nearestName(name, Object.keys(beans))
  const fix = ['pickle', 'result', 'gherkinDocument', 'pickleStep'].includes(name)
    ? `Cucumber's own argument comes second: write (_, { ${name} }).`
    : `${nearest ? `write ${nearest}, which is the nearest, or ` : ''}add ${name} to that call.`
  return new DefinitionError(`${subject} asks for ${name}, which stepsWith (${site}) does not have.`, fix)
}
