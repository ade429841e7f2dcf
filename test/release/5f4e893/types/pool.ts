export type {
  OwnTokenPoolOptions,
  PoolExhaustedError,
  PoolOptions,
  ValuePoolOptions,
} from 'cucumber-scenario-scope/pool'
