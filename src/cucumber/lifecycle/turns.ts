// A scenario's turn: from taking its locks, before it opens, to giving them up, after its beans are disposed.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import type { Pickle } from '../internals/builder'
import { lineOf } from './run/scenario-details'
import { local, type Worker } from './worker'

/** `undefined` when there is nothing to wait for. */
export function awaitTurn(worker: Worker, hook: ITestCaseHookParameter): Promise<void> | undefined {
  const { pickle } = hook
  const { graph } = worker.host.root.runtime
  worker.claim = undefined
  if (graph.hasLocks || mentionsLocks(pickle)) {
    loadLocking().warnOfMisspeltLocks(pickle)
    worker.claim = loadLocking().claimOfPickle(pickle, graph)
  }
  const describe = (): string => `the scenario ${JSON.stringify(pickle.name)} (${pickle.uri}:${lineOf(hook)})`
  return local.parallel?.seat.beginTurn(worker.claim, describe)
}

/** Rough and quick, so that a suite without locks never loads them. */
export function mentionsLocks({ tags }: Pickle): boolean {
  return tags.some(({ name }) => /lock|isolate/i.test(name))
}

export function loadLocking(): typeof import('./support/scenario-locks') {
  return require('./support/scenario-locks') as typeof import('./support/scenario-locks')
}
