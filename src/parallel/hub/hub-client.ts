// A worker's end of a parallel run.
import { connect } from 'node:net'
import { isMainThread } from 'node:worker_threads'
import type { ScenarioScopeError } from '../../container/errors'
import { NO_CLAIM, type Grant, type LockRequest } from '../locks/claims'
import type { Outcomes } from '../outcomes'
import type { Outline } from '../run-beans/bean-outline'
import type { PackedError } from '../run-beans/packing'
import type { Answer, RunBeanChange, RunBeanService } from '../run-beans/run-beans'
import { Channel } from './channel'
import { applyEnvironment, type EnvironmentChanges } from './environment'
import type { HubCalls, Ticket, WorkerCalls } from './protocol'

export class HubClient implements RunBeanService {
  readonly #channel: Channel<HubCalls>
  readonly #watchers = new Set<(change: RunBeanChange) => void>()
  /** What it has been told of the coordinator's environment. A worker may have changed its own since. */
  #environment: EnvironmentChanges = new Map()
  #everyScenarioAsks = false
  #scenario: 'none' | 'has asked' | 'has not asked' = 'none'
  #scenarioEnded: (() => void) | undefined

  /** Connects at once, so that the hub can stop a worker that is still loading. */
  constructor(
    { address, secret }: Ticket,
    worker: { interrupt: WorkerCalls['interrupt']; charge(error: unknown): void },
  ) {
    const calls: WorkerCalls = {
      interrupt: worker.interrupt,
      charge: (error) => worker.charge(unpacked(error)),
      runBeanChanged: (change) => this.#watchers.forEach((watcher) => watcher(change)),
      askForEveryScenario: async () => {
        this.#everyScenarioAsks = true
        if (this.#scenario === 'has not asked') await new Promise<void>((resolve) => (this.#scenarioEnded = resolve))
      },
    }
    const socket = connect(address.socket)
    socket.write(secret)
    this.#channel = new Channel(socket, calls)
    if (isMainThread) this.#channel.tell('introduce', process.pid)
  }

  /** A suite that uses neither run beans nor locks also runs without the hub. */
  async open(parameters: Readonly<Record<string, unknown>>, hasBeanLocks: boolean): Promise<void> {
    const mustAsk = await this.#channel.ask('open', parameters, hasBeanLocks).catch(() => false)
    this.#everyScenarioAsks ||= mustAsk
  }

  async outline(id: string): Promise<Answer<Outline>> {
    const [answer, environment] = await this.#channel.ask('outline', id)
    const known = this.#environment
    this.#environment = environment
    applyEnvironment([...environment].filter(([name, value]) => !known.has(name) || known.get(name) !== value))
    return answer
  }

  async call(id: string, method: string, args: Buffer): Promise<Answer<Buffer>> {
    const [answer, environment] = await this.#channel.ask('call', id, method, args)
    applyEnvironment(environment)
    return answer
  }

  watch(watcher: (change: RunBeanChange) => void): () => void {
    this.#watchers.add(watcher)
    return () => this.#watchers.delete(watcher)
  }

  forgetFailedStarts(): void {
    this.#channel.tell('forgetFailedStarts')
  }

  takeLocks({ claim, isRetry, describe }: LockRequest): Promise<Grant> | undefined {
    this.#scenario = claim || this.#everyScenarioAsks ? 'has asked' : 'has not asked'
    if (this.#scenario === 'has not asked') return undefined
    return this.#channel.ask('acquire', claim ?? NO_CLAIM, describe(), isRetry)
  }

  releaseLocks(): void {
    if (this.#scenario === 'has asked') this.#channel.tell('release')
    this.#scenario = 'none'
    this.#scenarioEnded?.()
  }

  cancelWaitingScenarios(): void {
    this.#channel.tell('cancelWaitingScenarios')
  }

  /** Tells whether it has arrived. */
  report(data: unknown): Promise<boolean> {
    return this.#channel.ask('report', data).then(
      () => true,
      () => false,
    )
  }

  interrupted(signal: NodeJS.Signals): void {
    this.#channel.tell('interrupted', signal)
  }

  async leave(outcomes: Outcomes): Promise<ScenarioScopeError | undefined> {
    const failure = await this.#channel.ask('leave', outcomes).catch(() => undefined)
    return failure && (unpacked(failure) as ScenarioScopeError)
  }
}

function unpacked(error: PackedError): unknown {
  return (require('../run-beans/packing') as typeof import('../run-beans/packing')).unpackError(error)
}
