// The scenario scope, built on the same `Scope` interface as a user's own.
import type { Container } from '../container/declare/container'
import type { Scope } from '../container/declare/scope'
import { DisposalError, ScopeNotActiveError, type DisposalFailure } from '../container/errors'
import type { Attempt } from './attempt'
import type { AttemptDetails } from './details'

/** Describes a scenario that is run without Cucumber. */
export interface ScenarioOptions {
  /** The scenario's name in messages. The default is `unnamed`. */
  name?: string
  /** They select overrides, and `@dirtiesContext` works too. */
  tags?: readonly string[]
  /** Scenarios with the same `uri` share their feature beans. */
  uri?: string
}

/** @internal What the scope needs of the host that opens and ends its attempts. */
export interface ScenarioSource {
  readonly parameters: Readonly<Record<string, unknown>>
  current(): Attempt | undefined
  leaveFeatureFor(uri: string): Promise<void> | undefined
  open(details: AttemptDetails): Attempt
  start(attempt: Attempt): Promise<void> | undefined
  end(attempt: Attempt): Promise<DisposalFailure[]> | undefined
}

/** Serves the beans of the `scenario` scope. Injectable: the instance you receive is the one that serves them. */
export class ScenarioScope implements Scope {
  readonly #host: ScenarioSource

  /** @internal */
  constructor(host: ScenarioSource) {
    this.#host = host
  }

  /** The container of the scenario that started the calling code, or else of the one that is running. */
  current(): Container | undefined {
    return this.#host.current()?.store
  }

  /** Disposes the current scenario's beans. The scenario goes on, with new ones. */
  async clear(): Promise<void> {
    const container = this.current()
    if (!container) throw new ScopeNotActiveError('There is no scenario to clear.', 'call clear() in a step or hook.')
    await container.refresh()
  }

  /** Runs `body` as one scenario and then disposes its beans. For unit tests: under Cucumber, the hooks do this. */
  async run<T>(body: (scenario: Container) => T | Promise<T>, options: ScenarioOptions = {}): Promise<T> {
    const { name = 'unnamed', tags = [], uri = '' } = options
    const host = this.#host
    await host.leaveFeatureFor(uri)
    const attempt = host.open({
      ...{ id: crypto.randomUUID(), name, tags, uri, featureName: '', attempt: 0, workerId: undefined },
      ...{ parameters: host.parameters, world: {}, findLine: () => 0 },
    })
    const [outcome] = await Promise.allSettled([
      attempt.enter(async () => {
        await host.start(attempt)
        return body(attempt.store)
      }),
    ])
    attempt.result = { status: outcome.status === 'fulfilled' ? 'PASSED' : 'FAILED' }
    const failures = await host.end(attempt)
    const disposal = failures?.length ? new DisposalError(attempt.label, failures) : undefined
    if (outcome.status === 'rejected') {
      if (!disposal) throw outcome.reason
      throw new AggregateError([outcome.reason, disposal], `${attempt.label} failed, and so did its disposal`)
    }
    if (disposal) throw disposal
    return outcome.value
  }
}
