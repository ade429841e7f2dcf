// The entry point `cucumber-scenario-scope/postgres`. This folder uses the library's public API and nothing else of it.
export { definePostgres } from './define-postgres'
export type { PgModule, PostgresDatabase, PostgresOptions, PostgresQuery, TableChanges } from './types'
