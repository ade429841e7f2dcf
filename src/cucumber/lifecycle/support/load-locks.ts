// Keeps a suite without locks from ever loading them.
import type { Graph } from '../../../container/plan/graph'
import type { Pickle } from '../../adapter/builder'
import type { ScenarioLocks } from './scenario-locks'
import type { SupportCode } from './support-code'

/** Rough and quick. */
export function mentionsLocks({ tags }: Pickle): boolean {
  return tags.some(({ name }) => /lock|isolate/i.test(name))
}

export function loadLocks(support: SupportCode, graph: Graph | undefined): ScenarioLocks {
  const { ScenarioLocks } = require('./scenario-locks') as typeof import('./scenario-locks')
  return new ScenarioLocks(support, graph)
}
