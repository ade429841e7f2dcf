export type {
  BindingOptions,
  ContextType,
  CucumberAttachments,
  CucumberLog,
  HookDecorator,
  ScenarioContext,
  ScenarioInfo,
  StepDecorator,
  WorldParameters,
} from 'cucumber-scenario-scope/tsflow'
