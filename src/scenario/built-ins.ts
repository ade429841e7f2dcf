// The scopes and beans that every container has.
import { definitionOf, type BeanOptions, type Definition } from '../container/definition'
import { ScopeNotActiveError } from '../container/errors'
import type { Key } from '../container/keys'
import type { Entry } from '../container/registry'
import type { Scope } from '../container/scope'
import type { Slot } from '../container/slot'
import { Properties } from '../properties/properties'
import { Attempt } from './attempt'
import { Scenario } from './scenario'
import { ScenarioScope } from './scenario-scope'
import { StoryContext } from './story-context'

const SITE = 'built in'

export const STORY_CONTEXT = scenarioBean(StoryContext, (attempt) => StoryContext.endingWith(attempt))
export const SCENARIO = scenarioBean(Scenario, (attempt) => new Scenario(attempt))

export function builtIns(scenarioScope: ScenarioScope, featureScope: Scope, properties: Properties): Entry[] {
  const singletons = [builtIn(ScenarioScope, () => scenarioScope, {}), builtIn(Properties, () => properties, {})]
  return [
    { kind: 'scope', name: 'feature', source: { scope: featureScope }, site: SITE },
    { kind: 'scope', name: 'scenario', source: { scope: scenarioScope, within: 'feature' }, site: SITE },
    { kind: 'beans', definitions: () => [STORY_CONTEXT, SCENARIO, ...singletons] },
  ]
}

export function attemptOf({ store, plan }: Slot): Attempt {
  if (store.subject instanceof Attempt) return store.subject
  throw new ScopeNotActiveError(
    `${plan.label} needs a scenario, and this container was not opened for one.`,
    'use ScenarioScope.run() instead of createChild().',
  )
}

function scenarioBean(key: Key, make: (attempt: Attempt) => object): Definition {
  return builtIn(key, (slot) => make(attemptOf(slot)), { scope: 'scenario', proxy: 'always' })
}

function builtIn(key: Key, read: (slot: Slot) => unknown, options: BeanOptions): Definition {
  return definitionOf(key, { kind: 'value', read }, options, SITE)
}
