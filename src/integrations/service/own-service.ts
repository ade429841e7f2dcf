// A service that belongs to one worker or to one scenario, and what each scenario does to watch over it.
import { dependenciesOf, type Container, type Key, type Scenario, type TimeLimits } from '../../index'
import { databases, startRecorders } from '../shared/outside'
import { now } from '../shared/timers'
import { warn } from '../shared/warn'
import { ServiceError } from './errors'
import { deathError, ServiceProcess } from './service-process'
import type { ServiceSettings } from './settings'
import type { Service } from './types'
import { UnansweredCalls } from './unanswered-calls'

/** What a start takes from the container. Nothing of it is built until it is asked for. */
export interface StartInputs {
  readonly limits: TimeLimits
  beans(): Promise<readonly unknown[]>
  /** True for one caller in the whole run. */
  isFirstToTell(): Promise<boolean>
}

/** A start that has failed is not repeated for each scenario. It is repeated once for a retry. */
export interface FailedStart {
  error?: ServiceError | undefined
  wasRetried?: boolean
}

interface PendingStart {
  readonly abort: AbortController
  readonly outcome: Promise<unknown>
  /** From then on, it has had enough of the scenario's time to be blamed for not being ready. */
  readonly overdueAt: number
}

const NOT_ITS_FAULT = 'it was given too little time'

/** There is one for each container that owns the service. It outlives the processes, and `@dirtiesContext`. */
export class OwnService {
  #process: ServiceProcess | undefined
  /** The process whose death has failed a scenario. */
  #mourned: ServiceProcess | undefined
  /** A death that a reset has found. A reset's error is only a warning, so the disposal that follows throws this. */
  #untoldDeath: ServiceError | undefined
  #calls: UnansweredCalls | undefined
  #lastPort: number | undefined
  #starting: PendingStart | undefined
  /** The databases that have recorded a start of it. A later start on one of them is a step's doing. */
  readonly #recordedBy = new WeakSet<object>()

  constructor(
    private readonly key: Key,
    private readonly settings: ServiceSettings,
    private readonly owner: Container,
    private readonly failed: FailedStart,
  ) {}

  async start(inputs: StartInputs): Promise<Service> {
    if (this.failed.error) throw this.failed.error.inOneLine()
    const beans = await inputs.beans()
    const abort = new AbortController()
    const outcome = this.#start(inputs, beans, abort.signal)
    this.#starting = { abort, outcome, overdueAt: now() + inputs.limits.startTimeout / 2 }
    return outcome.finally(() => (this.#starting = undefined))
  }

  /** Throwing has it built again, with its databases. */
  async reset(): Promise<void> {
    const running = this.#process
    if (!running) return
    try {
      const abandoned = this.#calls?.abandoned
      if (abandoned) throw new Error(`it had not answered ${abandoned} when the scenario failed`)
      if (!running.ending) checkAnswer(await this.settings.reset?.(running.service))
    } catch (error) {
      if (!(await running.findEnding())) throw error
    }
    await running.skipOutput()
    // A reset that ran out of time may go on after we have stopped the process ourselves.
    if (!running.ending || running !== this.#process) return
    if (running !== this.#mourned) this.#untoldDeath = deathError(this.key.name, running.ending, running.lastOutput)
    throw new Error(`it ${running.ending}`)
  }

  async stop(): Promise<void> {
    const [running, death] = [this.#process, this.#untoldDeath]
    this.#calls?.close()
    this.#process = this.#untoldDeath = this.#calls = undefined
    await running?.stop()
    if (death) throw death
  }

  /** Call as a scenario opens. */
  watchOver(scenario: Scenario): Promise<unknown> | undefined {
    if (scenario.attempt > 0 && this.failed.error && !this.failed.wasRetried) {
      Object.assign(this.failed, { error: undefined, wasRetried: true })
    }
    this.#calls?.forget()
    scenario.defer(async () => {
      if (this.#starting) return giveUp(this.#starting)
      // This comes before the resets, so what a call writes meanwhile is undone with the rest of its scenario.
      if (scenario.result?.status === 'FAILED') await this.#calls?.awaitAnswers(() => !this.#process?.ending)
      if (this.#process) await this.#failIfDead(this.#process)
    })
    const dead = this.#process
    if (!dead?.ending) return undefined
    warn(`The service ${this.key.name} ${dead.ending} between two scenarios, so it is started again.${dead.lastOutput}`)
    // It holds its databases, so it goes with them.
    const stale = this.#databases()
    return Promise.all((stale.length > 0 ? stale : [this.key]).map((key) => this.owner.refresh(key)))
  }

  async #start(inputs: StartInputs, beans: readonly unknown[], signal: AbortSignal): Promise<Service> {
    const { key, settings, owner } = this
    const launch = { name: key.name, settings, limits: inputs.limits, preferredPort: this.#lastPort, signal }
    const found = await Promise.all(this.#databases().map((database) => owner.root.getAsync(database as Key<object>)))
    const unrecorded = found.filter((database) => !this.#recordedBy.has(database))
    const start = unrecorded.reduce<() => Promise<void>>(
      (inner, database) => (): Promise<void> =>
        startRecorders.get(database)?.recordStart(inner, settings.scope as 'worker' | 'scenario') ?? inner(),
      async (): Promise<void> => void (this.#process = await ServiceProcess.start({ ...launch, beans })),
    )
    try {
      await start()
    } catch (error) {
      await this.stop()
      if (!(error instanceof ServiceError) || signal.reason === NOT_ITS_FAULT || this.#dependsOnScenario()) throw error
      this.failed.error = error
      throw (await inputs.isFirstToTell()) ? error : error.inOneLine()
    }
    for (const database of unrecorded) this.#recordedBy.add(database)
    const { service } = this.#process as ServiceProcess
    this.#lastPort = service.port
    if (settings.scope === 'worker') this.#calls = new UnansweredCalls(service.port, inputs.limits)
    return service
  }

  async #failIfDead(running: ServiceProcess): Promise<void> {
    const ending = await running.findEnding()
    if (!ending) return
    this.#mourned = running
    throw deathError(this.key.name, ending, running.lastOutput)
  }

  #databases(): Key[] {
    return dependenciesOf(this.owner, this.key).flatMap(({ key }) => (databases.has(key) ? key : []))
  }

  /** Then another scenario may well be able to start it. */
  #dependsOnScenario(): boolean {
    return this.settings.needs.some((need) =>
      dependenciesOf(this.owner, need).some(({ scope }) => scope === 'scenario'),
    )
  }
}

/** `fetch` resolves whatever the status is, so a wrong path would otherwise count as a reset. */
function checkAnswer(answer: unknown): void {
  const status = (answer as { status?: unknown } | null | undefined)?.status
  if (typeof status === 'number' && status >= 400) throw new Error(`its reset was answered with the status ${status}`)
}

/** The scenario has stopped waiting. A start that went on would write to a database that is being put back. */
async function giveUp({ abort, outcome, overdueAt }: PendingStart): Promise<void> {
  const isOverdue = now() >= overdueAt
  abort.abort(isOverdue ? undefined : NOT_ITS_FAULT)
  await outcome.catch((error: unknown) => {
    if (isOverdue && error instanceof ServiceError) throw error
  })
}
