// The entry point `cucumber-scenario-scope/container`: everything that works with Cucumber absent.
export { Bean, Configuration, type DecoratesFactory } from './container/declare/decorators/configuration'
export { Container } from './container/declare/container'
export { Component, Inject, PostConstruct, PreDestroy } from './container/declare/decorators/decorators'
export type { DecoratesClass, DecoratesField, DecoratesPrototype } from './container/declare/decorators/decorators'
export { defineBean, definePostProcessor } from './container/declare/bean-spec'
export type { BeanGenerator, BeanSource, BeanSpec, OwnTokenBeanSpec } from './container/declare/bean-spec'
export { defineKeyedBean, type KeyedBeanSpec } from './container/declare/keyed-bean'
export type {
  BeanInfo,
  BeanOptions,
  Disposer,
  PostProcessor,
  ResetOption,
  Resetter,
} from './container/declare/definition'
export { all, lazy, named, optional, provider } from './container/declare/dependencies'
export type { Dependency, Injectable, Injected, InjectedArguments, Provider } from './container/declare/dependencies'
export {
  AmbiguousBeanError,
  AsyncBeanError,
  BeanCreationError,
  CircularDependencyError,
  DefinitionError,
  DisposalError,
  LifetimeError,
  MissingBeanError,
  OverrideError,
  ScenarioScopeError,
  ScopeClosedError,
  ScopeNotActiveError,
  WiringError,
  type DisposalFailure,
} from './container/errors'
export { token, type Class, type Key, type Token } from './container/declare/keys'
export type { DecoratesMethod } from './container/declare/decorators/dialects'
export { dependenciesOf } from './container/resolve/dependencies-of'
export { unwrap } from './container/resolve/proxy/proxy'
export type { Declaration } from './container/declare/registry'
export { registerScope } from './container/declare/register-scope'
export type { Scope } from './container/declare/scope'

export { mask } from './evidence/mask'
export { addEvidenceSource, type EvidenceRecorder, type EvidenceSource, type GherkinStep } from './evidence/sources'

export { LockError, RunBeanError } from './parallel/errors'

export { defineBeans, type DefineBean } from './properties/define-beans'
export { PropertyError } from './properties/errors'
export { Properties } from './properties/reading/properties'
export type { StandardSchema } from './properties/reading/schema'
export { value } from './properties/value'

export { createContainer, type ContainerOptions } from './create-container'
export { StoryKeyError } from './scenario/errors'
export { override } from './scenario/override'
export { Scenario } from './scenario/scenario'
export type { ScenarioResult } from './scenario/details'
export { ScenarioScope, type ScenarioOptions } from './scenario/scenario-scope'
export { configure, type ContainerSettings, type Settings } from './scenario/settings'
export { eventually, type EventuallyOptions } from './scenario/story/eventually'
export { StoryContext, storyKey, type StoryKey } from './scenario/story/story-context'
export { TimeLimits } from './scenario/time-limits'
