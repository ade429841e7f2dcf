// Declares a database for each worker as beans.
import {
  Container,
  defineBean,
  DefinitionError,
  provider,
  Scenario,
  ScenarioScope,
  TimeLimits,
  token,
  unwrap,
  type Token,
} from '../../index'
import { databases, explainUrlOf, startRecorders } from '../shared/outside'
import { Migration } from './migration/migration'
import type { Pg } from './session'
import { settingsOf } from './settings'
import { Template } from './template'
import type { PgModule, PostgresDatabase, PostgresOptions } from './types'
import { WorkerDatabase, type QueryCaller } from './worker-database'

/**
 * Declares a PostgreSQL database for each worker, and returns its token. It is migrated once for the run. After each
 * scenario its rows, their order and its sequences are as they were at first, whoever wrote and committed.
 *
 * @example
 * ```ts
 * import pg from 'pg'
 * import { stepsWith } from 'cucumber-scenario-scope'
 * import { definePostgres } from 'cucumber-scenario-scope/postgres'
 *
 * const db = definePostgres(pg, { sql: 'db/*.sql' })
 * const { Given } = stepsWith({ db })
 *
 * Given('a user {string}', ({ db }, name) => db.query('INSERT INTO users (name) VALUES ($1)', [name]))
 * ```
 */
export function definePostgres<P extends PgModule>(pg: P, options: PostgresOptions = {}): Token<PostgresDatabase<P>> {
  const module = moduleOf(pg)
  const settings = settingsOf(options)
  const { server, keep } = settings
  /** By the root container, since a program may have several. */
  const built = new WeakMap<Container, WorkerDatabase>()
  const ofBean = new WeakMap<PostgresDatabase, WorkerDatabase>()
  const scenarios = new KnownScenarios()

  const template = token<Template>('the PostgreSQL template')
  const db: Token<PostgresDatabase> = defineBean({
    scope: 'worker',
    mutable: true,
    inject: [template, Container, ScenarioScope],
    async useFactory(template, { root }, scope): Promise<PostgresDatabase> {
      const caller = (): QueryCaller | undefined => scenarios.of(scope.current())
      const database = await WorkerDatabase.open({ pg: module, label: db.name, keep, template, caller })
      built.set(root, database)
      ofBean.set(database.bean, database)
      startRecorders.set(database.bean, database)
      return database.bean
    },
    reset: (bean) => ofBean.get(bean)?.rewind(),
    dispose: (bean) => ofBean.get(bean)?.close(),
  })
  databases.add(db)
  explainUrlOf(db)

  const isInjected = server !== undefined && typeof server !== 'string'
  defineBean({
    provide: template,
    scope: 'run',
    inject: [TimeLimits, ...(isInjected ? [server] : [])],
    useFactory: async ({ startTimeout }, ...[given]) =>
      Template.open(
        module,
        new Migration(module, settings, startTimeout),
        isInjected ? given : server,
        settings.binaries,
      ),
    dispose: 'close',
  })
  defineBean({
    provide: token(`the watch over ${db.name}`),
    scope: 'scenario',
    eager: true,
    inject: [Container, Scenario],
    useFactory(container, scenario): Promise<void> | undefined {
      const { root } = container
      scenarios.add(container, unwrap(scenario))
      return built.get(root)?.undoLateWrites(() => root.refresh(db))
    },
  })
  // Whatever can reach the database waits for this one, which is how we know that a scenario uses it.
  defineBean({
    provide: token<void>(`the use of ${db.name}`),
    scope: 'scenario',
    prepares: true,
    inject: [Container, Scenario, provider(db)],
    *useGenerator({ root }, scenario): Generator<void> {
      built.get(root)?.usedBy(unwrap(scenario))
      scenario.defer(() => built.get(root)?.checkKeep())
      yield
      built.get(root)?.usedBy(unwrap(scenario))
    },
  })
  return db as unknown as Token<PostgresDatabase<P>>
}

/** Tells the code of a scenario that is over from that of the running one. */
class KnownScenarios {
  readonly #byContainer = new WeakMap<Container, Scenario>()
  #latest: Container | undefined

  add(container: Container, scenario: Scenario): void {
    this.#byContainer.set((this.#latest = container), scenario)
  }

  of(container: Container | undefined): QueryCaller | undefined {
    const scenario = container && this.#byContainer.get(container)
    return scenario && { scenario, isOver: container !== this.#latest && scenario.signal.aborted }
  }
}

function moduleOf(pg: unknown): Pg {
  // Before version 8.15, `import * as pg` in an ES module gives only a default.
  const module = [pg, (pg as { default?: unknown } | undefined)?.default].find(
    (candidate) => typeof (candidate as Pg | undefined)?.Client === 'function',
  )
  if (module) return module as Pg
  throw new DefinitionError(
    'definePostgres takes the whole module pg first.',
    "write import pg from 'pg', and then definePostgres(pg, { … }).",
  )
}
