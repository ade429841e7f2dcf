// What the integrations know of each other: which beans stand for a service or a database, and how the two meet.
import { DefinitionError, dependenciesOf, type BeanInfo, type Container, type Injectable, type Key } from '../../index'

/** What a database does for the services that start on it. */
export interface StartRecorder {
  /**
   * Runs `start`, which starts one service, and passes on what it throws. Calls do not overlap, and no step has had
   * the database since it was made or rewound. What is written meanwhile is no change by the scenario. If it `lasts`
   * for the worker, every rewind goes back to it. If it lasts for the scenario, the next rewind undoes it.
   */
  recordStart(start: () => Promise<void>, lasts: 'worker' | 'scenario'): Promise<void>
}

/** The keys of databases. */
export const databases = new WeakSet<Key>()

/** By the bean of a database. */
export const startRecorders = new WeakMap<object, StartRecorder>()

/** The keys of services, each with the option `url` that would stand in for it. */
export const services = new WeakMap<Key, (container: Container) => string | undefined>()

/** Whether `inject` leads to a service or a database that does not last for the run. It builds nothing. */
export function reachesOwnServer(container: Container, inject: readonly Injectable[]): boolean {
  const reachedFrom = (list: readonly Injectable[]): BeanInfo[] => list.flatMap((it) => dependenciesOf(container, it))
  const reached = reachedFrom(inject)
  const deployed = reached.map(({ key }) => key).filter((key) => services.get(key)?.(container))
  const unused = new Set(reachedFrom(deployed).map(({ key }) => key))
  return reached.some(
    ({ key, scope }) => scope !== 'run' && !unused.has(key) && (services.has(key) || databases.has(key)),
  )
}

/** In plain JavaScript, `env: { DATABASE_URL: db.url }` would remove the variable, and the application would use its default. */
export function explainUrlOf(key: Key): void {
  Object.defineProperty(key, 'url', {
    get(): never {
      throw new DefinitionError(
        `${key.name} is a token, which has no url. Its bean has one, once it has started.`,
        `in env, give ${key.name} itself. In a step, take it from the first parameter.`,
      )
    },
  })
}
