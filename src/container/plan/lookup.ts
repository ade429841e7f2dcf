// Picks the one bean that a dependency means, or explains why there is not exactly one.
import type { Definition } from '../declare/definition'
import type { Request } from '../declare/dependencies'
import { nameOf } from '../declare/keys'
import { AmbiguousBeanError, MissingBeanError } from '../errors'
import { pathTo, Plan } from './plan'

/** Who asks: a bean, or a description of other code. */
export type Holder = Plan | Caller

/** Worded only when a message needs it, because finding a file and line is slow. */
export type Caller = string | (() => string)

export function describeHolder(holder: Holder): string {
  if (holder instanceof Plan) return `${pathTo(holder).join(' -> ')} (${holder.definition.site})`
  return typeof holder === 'string' ? holder : holder()
}

export function choose(
  request: Request,
  ofType: readonly Plan[],
  holder: Holder,
  inactive: readonly Definition[],
): Plan | undefined {
  const matching = ofType.filter(({ definition }) => request.name === undefined || definition.name === request.name)
  // A bean that wraps another of its own type never means itself.
  const candidates = matching.length > 1 ? matching.filter((plan) => plan !== holder) : matching
  const primaries = candidates.filter(({ definition }) => definition.primary)
  const best = primaries.length > 0 ? primaries : candidates
  if (best.length === 1 || (best.length === 0 && request.optional)) return best[0]

  const type = nameOf(request.key)
  const wanted = request.name === undefined ? type : `${type}(${JSON.stringify(request.name)})`
  const where =
    holder instanceof Plan
      ? `${[...pathTo(holder), wanted].join(' -> ')} (${holder.definition.site})`
      : `asked for by ${describeHolder(holder)}`
  if (best.length > 1) {
    throw new AmbiguousBeanError(
      `${best.length} beans answer to ${wanted}: ${where}.\nCandidates: ${best.join(', ')}`,
      `mark exactly one as primary: true, or ask for named(${type}, name) or all(${type}).`,
    )
  }
  throw new MissingBeanError(`No bean provides ${wanted}: ${where}.`, fixForMissing(request, ofType, inactive))
}

function fixForMissing({ key }: Request, ofType: readonly Plan[], inactive: readonly Definition[]): string {
  const switchedOff = inactive.find(({ provide, aliases }) => provide === key || aliases.includes(key))
  if (switchedOff) {
    const profile = JSON.stringify(switchedOff.profile ?? switchedOff.parent?.profile)
    return `${switchedOff.label} (${switchedOff.site}) needs the profile ${profile}; change the active profiles.`
  }
  if (ofType.length > 0) return `use the name of one of these: ${ofType.join(', ')}.`
  return `mark ${nameOf(key)} with @Component(), or provide it with defineBean() or @Bean(), and load that file.`
}
