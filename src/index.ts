// The main entry point: the container, and the layer that connects it to cucumber-js.
export * from './standalone'

export { defineAuditProbe, type AuditProbe } from './audit/define-probe'
export { AuditError } from './audit/errors'
export { bean } from './cucumber/glue/bean'
export { StepMatchError } from './cucumber/glue/errors'
export { SetupError } from './cucumber/internals/errors'
export { After, AfterAll, AfterStep, Before, BeforeAll, BeforeStep } from './cucumber/glue/hook-decorators'
export type { HookOptions, RunHookOptions, StepHookOptions } from './cucumber/glue/hook-decorators'
export { Given, ParameterType, Then, When } from './cucumber/glue/step-decorators'
export type { ParameterTypeOptions, StepOptions } from './cucumber/glue/step-decorators'
export { Steps, type StepsOptions } from './cucumber/glue/step-class'
export { worldFactory, type ContainerAccess, type ScopedWorld } from './cucumber/glue/world'
