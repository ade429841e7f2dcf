// The errors of wiring, creation and disposal. Each one says what is wrong and ends with the fix.
import { inspect } from 'node:util'
import { keepUsersFrames } from '../platform/source/stack'

/** The base of every error this library throws. */
export class ScenarioScopeError extends Error {
  constructor(problem: string, fix: string, options?: { cause?: unknown }) {
    super(`${problem}\nFix: ${fix}`, options)
    Object.defineProperty(this, 'name', { value: new.target.name, configurable: true, writable: true })
  }
}

/** A decorator or a definition is malformed. */
export class DefinitionError extends ScenarioScopeError {
  /** @internal Most are thrown while support code loads, and Cucumber prints those with every frame. */
  constructor(...args: ConstructorParameters<typeof ScenarioScopeError>) {
    super(...args)
    keepUsersFrames(this)
  }
}

/** No bean answers to a class, token or name. */
export class MissingBeanError extends ScenarioScopeError {}

/** Several beans answer where one is needed. */
export class AmbiguousBeanError extends ScenarioScopeError {}

/** Beans need each other in order to be built. */
export class CircularDependencyError extends ScenarioScopeError {}

/** A bean that cannot be proxied is held by one that outlives it. */
export class LifetimeError extends ScenarioScopeError {}

/** A constructor, factory, `@PostConstruct` method or post-processor threw. `cause` is what it threw. */
export class BeanCreationError extends ScenarioScopeError {}

/** Synchronous code asked for a bean that is still starting. */
export class AsyncBeanError extends ScenarioScopeError {}

/** A scoped bean was used while its scope was not open. */
export class ScopeNotActiveError extends ScenarioScopeError {}

/** Code that outlived a scope tried to create a bean in it. */
export class ScopeClosedError extends ScenarioScopeError {}

/** An override cannot take effect. */
export class OverrideError extends ScenarioScopeError {}

/** Everything the start-up check found. */
export class WiringError extends ScenarioScopeError {
  /** Each problem, as an error of its own. */
  declare readonly problems: readonly ScenarioScopeError[]

  constructor(problems: readonly ScenarioScopeError[]) {
    super(
      `The start-up check found ${count(problems.length, 'problem')}:\n\n${numbered(problems.map(describeError))}\n`,
      'correct each problem above, then run again.',
    )
    // Not enumerable, or Node would print every problem a second time below the message.
    Object.defineProperty(this, 'problems', { value: problems })
  }
}

/** One disposer that threw or did not finish. */
export interface DisposalFailure {
  /** The name of the bean, or the place of the deferred function. */
  readonly bean: string
  /** What it threw, or an error that says that it took too long. */
  readonly error: unknown
}

/** Every disposer that failed while one scope closed. The others have all run. */
export class DisposalError extends ScenarioScopeError {
  /** Each disposer that failed, with its error. */
  declare readonly failures: readonly DisposalFailure[]

  constructor(owner: string, failures: readonly DisposalFailure[]) {
    const lines = failures.map(({ bean, error }) => `${bean}: ${describeError(error)}`)
    super(
      `${count(failures.length, 'disposer')} failed in ${owner}:\n${numbered(lines)}`,
      'make each disposer finish without throwing, or raise configure({ disposeTimeout }) for a slow one.',
    )
    Object.defineProperty(this, 'failures', { value: failures })
    if (failures.length === 0 || !failures.every(isOwnFinding)) return
    this.message = failures.map(({ error }) => (error as Error).message).join('\n')
    this.stack = `${this.name}: ${this.message}`
  }
}

/** An integration of ours has deferred a check, such as whether a service is alive. Its error needs no frame around it. */
function isOwnFinding({ bean, error }: DisposalFailure): boolean {
  if (!(error instanceof ScenarioScopeError)) return false
  return error.name === 'ServiceError' || bean === 'a deferred function (unknown location)'
}

/** @internal Why beans that many scenarios share could not be built. */
export const sharedFailures = new WeakSet<object>()

/** @internal */
export function describeError(error: unknown): string {
  if (error instanceof Error) return `${error.name}: ${error.message}`
  return typeof error === 'string' ? error : inspect(error)
}

/** @internal */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`
}

/** @internal */
export function numbered(items: readonly string[]): string {
  return items.map((item, index) => `${index + 1}) ${item.replaceAll('\n', '\n   ')}`).join('\n')
}

/** @internal One error that shows all of them, because Cucumber prints a single message for a hook. */
export function combine(errors: readonly ScenarioScopeError[]): ScenarioScopeError | undefined {
  if (errors.length <= 1) return errors[0]
  return new ScenarioScopeError(`Several things failed:\n${numbered(errors.map(describeError))}`, 'see each of them.')
}
