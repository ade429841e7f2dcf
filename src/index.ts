// The main entry point: the container, and the layer that connects it to cucumber-js.
export * from './standalone'

export { AuditError } from './audit/errors'
export { bean } from './cucumber/bean'
export { SetupError, StepMatchError } from './cucumber/errors'
export { After, AfterAll, AfterStep, Before, BeforeAll, BeforeStep } from './cucumber/hook-decorators'
export type { HookOptions, RunHookOptions, StepHookOptions } from './cucumber/hook-decorators'
export { Given, ParameterType, Then, When } from './cucumber/step-decorators'
export type { ParameterTypeOptions, StepOptions } from './cucumber/step-decorators'
export { Steps, type StepsOptions } from './cucumber/steps'
export { worldFactory, type ContainerAccess, type ScopedWorld } from './cucumber/world'
