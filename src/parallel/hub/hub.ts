// The coordinating process's end of a parallel run: serves run beans and locks, and knows when the last worker has left.
import type { Socket } from 'node:net'
import type { ScenarioScopeError } from '../../container/errors'
import { startTimer, withDeadline } from '../../platform/process/timers'
import { warn } from '../../platform/process/warn'
import { NO_CLAIM, type Claim, type Grant } from '../locks/claims'
import { LockTable } from '../locks/lock-table'
import { noOutcomes, sumOutcomes, type Outcomes } from '../outcomes'
import type { Outline } from '../run-beans/bean-outline'
import { packError } from '../run-beans/packing'
import type { Answer, RunBeanChange } from '../run-beans/run-beans'
import { Channel } from './channel'
import { watchEnvironment } from './environment'
import { HubSocket } from './hub-socket'
import type { HubAddress, HubCalls, Ticket, WorkerCalls } from './protocol'

export interface HubOwner {
  outline(id: string): Promise<Answer<Outline>>
  call(id: string, method: string, args: Buffer, chargeCaller: (error: unknown) => void): Promise<Answer<Buffer>>
  forgetFailedStarts(): void
  interrupted(signal: NodeJS.Signals): void
  report(data: unknown): Promise<void>
  /** Every worker has left or died. */
  finished(hasCrashed: boolean): Promise<ScenarioScopeError | undefined>
}

interface HubMember {
  /** Once it has connected. */
  channel: Channel<WorkerCalls> | undefined
  pid: number | undefined
  isOpen: boolean
  hasLeft: boolean
  outcomes: Outcomes
}

/** A worker that is stuck in a loop must not keep the user from hearing that the signal has arrived. */
const TIME_TO_ANSWER = 1000

export class Hub {
  /** As the first worker has told them. */
  parameters: Readonly<Record<string, unknown>> = {}
  hasBeanLocks = false
  readonly #socket = new HubSocket()
  readonly #members: HubMember[] = []
  readonly #locks = new LockTable<object>()
  readonly #environmentChanges = watchEnvironment()
  #hasCrashed = false
  /** From the first isolated scenario on. Until then, a scenario without locks costs no message. */
  #everyScenarioAsks = false
  #interruption: { readonly signal: NodeJS.Signals | undefined; allLeft(): void } | undefined

  constructor(private readonly owner: HubOwner) {}

  get address(): HubAddress {
    return this.#socket.address
  }

  /** Call for each worker, before the first can connect. */
  expect(exited: Promise<unknown>): Ticket {
    const member: HubMember = {
      channel: undefined,
      pid: undefined,
      isOpen: false,
      hasLeft: false,
      outcomes: noOutcomes(),
    }
    this.#members.push(member)
    void exited.then(() => this.#died(member))
    return { address: this.address, secret: this.#socket.expect((socket) => this.#admit(member, socket)) }
  }

  broadcast(change: RunBeanChange): void {
    for (const { channel } of this.#present()) channel?.tell('runBeanChanged', change)
  }

  /** `allLeft` resolves when the workers have disposed their beans. */
  interrupt(signal: NodeJS.Signals | undefined): { outcomes: Promise<Outcomes>; allLeft: Promise<void> } {
    const present = this.#present()
    const allLeft = new Promise<void>((resolve) => {
      this.#interruption = { signal, allLeft: resolve }
      if (present.length === 0) resolve()
    })
    const answers = present.map(async (member) => {
      member.outcomes = (await member.channel?.ask('interrupt', signal)) as Outcomes
    })
    const sum = (): Outcomes => sumOutcomes(this.#members.map(({ outcomes }) => outcomes))
    const outcomes = withDeadline(Promise.allSettled(answers), TIME_TO_ANSWER, () => new Error(), startTimer).then(
      sum,
      sum,
    )
    return { outcomes, allLeft }
  }

  /** Synchronous. Workers that are still there would be orphans, and are killed. */
  close(): void {
    for (const { pid } of this.#present()) if (pid) killIfAlive(pid)
    this.#socket.close()
  }

  #present(): HubMember[] {
    return this.#members.filter(({ channel, hasLeft }) => channel && !hasLeft)
  }

  #admit(member: HubMember, socket: Socket): void {
    const { owner } = this
    const calls: HubCalls = {
      introduce: (pid) => (member.pid = pid),
      open: (parameters, hasBeanLocks) => {
        Object.assign(this, { parameters, hasBeanLocks })
        member.isOpen = true
        return this.#everyScenarioAsks
      },
      outline: async (id) => [await owner.outline(id), this.#environmentChanges()],
      async call(id, method, args) {
        const changes = watchEnvironment()
        return [await owner.call(id, method, args, (error) => channel.tell('charge', packError(error))), changes()]
      },
      forgetFailedStarts: () => owner.forgetFailedStarts(),
      acquire: (claim, label, isRetry) => this.#acquire(member, claim, label, isRetry),
      release: () => this.#locks.release(member),
      cancelWaitingScenarios: () => this.#locks.cancel(),
      report: (data) => owner.report(data),
      interrupted: (signal) => owner.interrupted(signal),
      leave: (outcomes) => {
        member.outcomes = outcomes
        return this.#depart(member).then((failure) => failure && packError(failure))
      },
    }
    const channel = new Channel<WorkerCalls>(socket, calls, () => this.#died(member))
    member.channel = channel
    if (this.#interruption) channel.tell('interrupt', this.#interruption.signal)
  }

  #acquire(member: HubMember, claim: Claim, label: string, isRetry: boolean): Promise<Grant> {
    const locks = this.#locks
    if (claim.isIsolated && !this.#everyScenarioAsks) {
      this.#everyScenarioAsks = true
      for (const { channel, isOpen } of this.#present()) {
        if (!channel || !isOpen) continue
        const release = (): void => locks.release(channel)
        void locks.acquire(channel, NO_CLAIM, 'a scenario without locks', true)
        channel.ask('askForEveryScenario').then(release, release)
      }
    }
    return locks.acquire(member, claim, label, isRetry)
  }

  #died(member: HubMember): void {
    this.#hasCrashed ||= !member.hasLeft
    void this.#depart(member).then((failure) => failure && warn(failure.message))
  }

  async #depart(member: HubMember): Promise<ScenarioScopeError | undefined> {
    if (member.hasLeft) return undefined
    member.hasLeft = true
    this.#locks.release(member)
    if (this.#interruption) return this.#present().length === 0 ? void this.#interruption.allLeft() : undefined
    return this.#members.every(({ hasLeft }) => hasLeft) ? this.owner.finished(this.#hasCrashed) : undefined
  }
}

function killIfAlive(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL')
  } catch {
    // It has gone by itself.
  }
}
