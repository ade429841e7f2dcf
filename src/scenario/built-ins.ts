// The scopes and beans that every container has.
import {
  BUILT_IN_SITE,
  builtInDefinition,
  definitionOf,
  type Construction,
  type Definition,
} from '../container/declare/definition'
import type { Key } from '../container/declare/keys'
import type { RegistryEntry } from '../container/declare/registry'
import type { Scope } from '../container/declare/scope'
import { ScopeNotActiveError } from '../container/errors'
import { harmlessMembers } from '../container/resolve/proxy/warnings'
import { Properties } from '../properties/reading/properties'
import { Attempt } from './attempt'
import { Scenario } from './scenario'
import { ScenarioScope } from './scenario-scope'
import { StoryContext } from './story/story-context'
import { TimeLimits } from './time-limits'

export const STORY_CONTEXT = scenarioBean(StoryContext, (attempt) => StoryContext.endingWith(attempt))
export const SCENARIO = scenarioBean(Scenario, (attempt) => new Scenario(attempt))

const SAME_IN_A_WORKER = ['workerId', 'parameters', 'attach', 'log', 'link', 'record']
harmlessMembers.set(SCENARIO, { singleton: SAME_IN_A_WORKER, feature: [...SAME_IN_A_WORKER, 'featureName', 'uri'] })

export function builtIns(
  scenarioScope: ScenarioScope,
  featureScope: Scope,
  properties: Properties,
  limits: TimeLimits,
): RegistryEntry[] {
  const singletons = [
    definitionOf(ScenarioScope, { kind: 'value', read: () => scenarioScope, belongsToWorker: true }, {}, BUILT_IN_SITE),
    builtInDefinition(Properties, () => properties),
    builtInDefinition(TimeLimits, () => limits),
  ]
  return [
    { kind: 'scope', name: 'worker', source: { aliasOf: 'singleton' }, site: BUILT_IN_SITE },
    { kind: 'scope', name: 'feature', source: { scope: featureScope }, site: BUILT_IN_SITE },
    { kind: 'scope', name: 'scenario', source: { scope: scenarioScope, within: 'feature' }, site: BUILT_IN_SITE },
    { kind: 'scope', name: 'run', source: { scope: { current: () => undefined }, isRun: true }, site: BUILT_IN_SITE },
    { kind: 'beans', definitions: () => [STORY_CONTEXT, SCENARIO, ...singletons] },
  ]
}

export function attemptOf({ owner, label }: Construction): Attempt {
  if (owner.subject instanceof Attempt) return owner.subject
  throw new ScopeNotActiveError(
    `${label} needs a scenario, and this container was not opened for one.`,
    'use ScenarioScope.run() instead of createChild().',
  )
}

function scenarioBean(key: Key, make: (attempt: Attempt) => object): Definition {
  return builtInDefinition(key, (construction) => make(attemptOf(construction)), { scope: 'scenario', proxy: 'always' })
}
