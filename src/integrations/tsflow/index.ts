// The entry point `cucumber-scenario-scope/tsflow`: the API of cucumber-tsflow 5, on this library's container.
export { binding, ensureWorldIsInitialized, getBindingFromWorld, type ContextType } from './binding'
export { after, afterAll, afterStep, before, beforeAll, beforeStep, given, then, when } from './decorators'
export type { BindingOptions, HookDecorator, StepDecorator } from './decorators'
export { CucumberAttachments, CucumberLog, WorldParameters } from './provided'
export { ScenarioInfo, type ScenarioContext } from './scenario-info'
