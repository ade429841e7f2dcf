// The entry point `cucumber-scenario-scope/pool`.
export { definePool, type OwnTokenPoolOptions, type PoolOptions, type ValuePoolOptions } from './define-pool'
export { PoolExhaustedError } from './errors'
