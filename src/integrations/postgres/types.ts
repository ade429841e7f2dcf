// The public types. They are taken from the module that the user passes, so that neither `pg` nor its types are needed.
import type { Injectable } from '../../index'

/** The `pg` module, as far as its type matters here. */
export interface PgModule {
  /** The class of a connection. */
  readonly Client: new (config?: never) => { query(...args: never): unknown }
}

/** The type of pg's own `query` where `@types/pg` is installed, and a plainer one where it is not. */
export type PostgresQuery<P extends PgModule> = 0 extends 1 & P
  ? <Row = Record<string, unknown>>(
      query: string | { text: string; values?: unknown[]; name?: string; rowMode?: 'array' },
      values?: unknown[],
    ) => Promise<{ rows: Row[]; rowCount: number | null }>
  : InstanceType<P['Client']>['query']

/** What a scenario has done to one table. The values are those that `query` would give. */
export interface TableChanges {
  /** The new rows, as they are now. */
  readonly added: Record<string, unknown>[]
  /** The rows that were there at first and now have other values. */
  readonly changed: { readonly before: Record<string, unknown>; readonly after: Record<string, unknown> }[]
  /** The rows that are gone, as they were at first. */
  readonly removed: Record<string, unknown>[]
}

/** A worker's own database. Its members can be destructured. */
export interface PostgresDatabase<P extends PgModule = PgModule> {
  /** The connection URL, with its password. */
  readonly url: string
  /** pg's `query`, on one connection whose session is new in each scenario. */
  readonly query: PostgresQuery<P>
  /**
   * The rows that this scenario has added, changed and removed so far, by table, whoever committed them.
   * A table outside the schema `public` is named `schema.table`. Tables without a change are left out.
   *
   * @example
   * ```ts
   * import assert from 'node:assert/strict'
   * import pg from 'pg'
   * import { stepsWith } from 'cucumber-scenario-scope'
   * import { definePostgres } from 'cucumber-scenario-scope/postgres'
   *
   * const { Then } = stepsWith({ db: definePostgres(pg, { sql: 'db' }) })
   *
   * Then('nothing was saved', async ({ db }) => assert.deepEqual(await db.changes(), {}))
   * ```
   */
  readonly changes: () => Promise<Record<string, TableChanges>>
}

/** The options of `definePostgres`. Paths are relative to the working directory. */
export interface PostgresOptions {
  /** Makes the schema: a line for the shell or a list of words, which gets `DATABASE_URL`, or a function of the URL. */
  migrate?: string | readonly string[] | ((url: string) => unknown)
  /** SQL files, folders or globs, which run after `migrate`. The matches of each run in natural order. */
  sql?: string | readonly string[]
  /** The files on which `migrate` depends. With them, or with `sql` alone, the result is kept between runs. */
  inputs?: string | readonly string[]
  /** The URL of a server, or a run bean or `value()` that is or has a `url`. Without one, a private server starts. */
  server?: string | Injectable<string | undefined | { readonly url: string } | { getConnectionUri(): unknown }>
  /** The folder with `initdb` and `postgres`, if they are not on the `PATH` or in a usual place. */
  binaries?: string
  /** Tables and sequences that are not put back: `name`, `schema.name` or `schema.*`. */
  keep?: string | readonly string[]
}
