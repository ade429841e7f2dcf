// The entry point `cucumber-scenario-scope/service`: the application under test, in a process of its own.
export { defineService } from './define-service'
export { ServiceError } from './errors'
export type { Service, ServiceCommand, ServiceEnvironment, ServiceOptions } from './types'
