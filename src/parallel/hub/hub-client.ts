// A worker's end of a parallel run.
import { connect } from 'node:net'
import { isMainThread } from 'node:worker_threads'
import type { ScenarioScopeError } from '../../container/errors'
import { shareWarnings } from '../../platform/warn'
import type { Outline } from '../run-beans/bean-outline'
import { Channel } from './channel'
import type { Claim } from '../locks/claims'
import { isFirstToSay, type HubAddress, type HubCalls, type WorkerCalls } from './protocol'
import type { Answer, RunBeanService } from '../run-beans/run-beans'

export class HubClient implements RunBeanService {
  readonly #channel: Channel<HubCalls>
  #everyTurnIsAsked = false
  #turn: 'none' | 'asked' | 'taken' = 'none'
  #turnEnded: (() => void) | undefined

  /** Connects at once, so that the hub also learns of a worker that dies while it loads. */
  constructor(address: HubAddress, workers: number, interrupt: WorkerCalls['interrupt']) {
    const calls: WorkerCalls = {
      interrupt,
      askForEveryTurn: async () => {
        this.#everyTurnIsAsked = true
        if (this.#turn === 'taken') await new Promise<void>((resolve) => (this.#turnEnded = resolve))
      },
    }
    this.#channel = new Channel(connect(address.socket), calls)
    this.#channel.tell('introduce', { workers, pid: isMainThread ? process.pid : undefined })
    shareWarnings((message) => isFirstToSay(address, message))
  }

  /** A suite that uses neither run beans nor locks also runs without the hub. */
  async open(parameters: Readonly<Record<string, unknown>>, hasBeanLocks: boolean): Promise<void> {
    const mustAsk = await this.#channel.ask('open', parameters, hasBeanLocks).catch(() => false)
    this.#everyTurnIsAsked ||= mustAsk
  }

  outline(id: string): Promise<Answer<Outline>> {
    return this.#channel.ask('outline', id)
  }

  call(id: string, method: string, args: Buffer): Promise<Answer<Buffer>> {
    return this.#channel.ask('call', id, method, args)
  }

  /** Call for every attempt. `undefined` when there is nothing to wait for. */
  beginTurn(claim: Claim | undefined, describe: () => string): Promise<void> | undefined {
    this.#turn = claim || this.#everyTurnIsAsked ? 'asked' : 'taken'
    if (this.#turn === 'taken') return undefined
    return this.#channel.ask('acquire', claim ?? { writes: [], reads: [], isIsolated: false }, describe())
  }

  endTurn(): void {
    if (this.#turn === 'asked') this.#channel.tell('release')
    this.#turn = 'none'
    this.#turnEnded?.()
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

  async leave(): Promise<ScenarioScopeError | undefined> {
    const failure = await this.#channel.ask('leave').catch(() => undefined)
    if (!failure) return undefined
    const { unpackError } = require('../run-beans/packing') as typeof import('../run-beans/packing')
    return unpackError(failure) as ScenarioScopeError
  }
}
