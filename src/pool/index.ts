// The entry point `cucumber-scenario-scope/pool`.
export { definePool, type PoolOptions } from './define-pool'
export { PoolExhaustedError } from './errors'
