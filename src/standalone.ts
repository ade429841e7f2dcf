// The entry point `cucumber-scenario-scope/container`: everything that works with Cucumber absent.
export { Bean, Configuration, type DecoratesFactory } from './container/configuration'
export { Container } from './container/container'
export { Component, Inject, PostConstruct, PreDestroy } from './container/decorators'
export type { DecoratesClass, DecoratesField, DecoratesPrototype } from './container/decorators'
export { defineBean, definePostProcessor } from './container/define'
export type { BeanInfo, BeanSource, BeanSpec, PostProcessor } from './container/define'
export type { BeanOptions, Disposer } from './container/definition'
export { all, lazy, named, optional, provider } from './container/dependencies'
export type { Dependency, Injectable, Injected, InjectedArguments, Provider } from './container/dependencies'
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
export { token, type Class, type Key, type Token } from './container/keys'
export type { DecoratesMethod } from './container/members'
export { unwrap } from './container/proxy'
export type { Declaration } from './container/registry'
export { registerScope, type Scope } from './container/scope'

export { defineBeans, type DefineBean } from './properties/define-beans'
export { PropertyError } from './properties/errors'
export { Properties } from './properties/properties'
export type { StandardSchema } from './properties/schema'
export { value } from './properties/value'

export { createContainer, type ContainerOptions } from './scenario/create-container'
export { StoryKeyError } from './scenario/errors'
export { override } from './scenario/override'
export { Scenario, type ScenarioResult } from './scenario/scenario'
export { ScenarioScope, type ScenarioOptions } from './scenario/scenario-scope'
export { configure, type ContainerSettings, type Settings } from './scenario/settings'
export { StoryContext, storyKey, type StoryKey } from './scenario/story-context'
