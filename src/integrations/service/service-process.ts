// One process of a service that has become ready, and the way there.
import { addEvidenceSource, ScenarioScopeError, type EvidenceRecorder, type TimeLimits } from '../../index'
import { maskCommand } from '../shared/mask-command'
import { freePort } from '../shared/ports'
import { Child } from '../shared/processes/child'
import { now, SHARE_OF_START_TIMEOUT, within } from '../shared/timers'
import { lastOutput, ServiceError } from './errors'
import { isOpen, openHost, takesConnections } from './probes'
import { Readiness, type NotReady } from './readiness'
import { invocationOf, type ServiceInvocation, type ServiceSettings } from './settings'
import type { Service } from './types'

/** All that one start needs. */
export interface ServiceLaunch {
  readonly name: string
  readonly settings: ServiceSettings
  /** Those of the settings' `needs`. */
  readonly beans: readonly unknown[]
  readonly limits: TimeLimits
  /** That of its predecessor, so that an address that somebody has kept stays good. */
  readonly preferredPort: number | undefined
  readonly signal: AbortSignal
}

const PORT_TRIES = 5
const LONGEST_GRACE = 5000
/** npm and a shell end a moment after the server that they ran. */
const TIME_TO_FOLLOW = 2000
const TIME_FOR_A_PROBE = 1000
/** A longer text is masked as it is recorded, which would slow down a service that prints much. */
const LINES_AT_ONCE = 100

export class ServiceProcess {
  service!: Service
  readonly #child: Child
  readonly #readiness: Readiness
  readonly #recorder: EvidenceRecorder | undefined
  /** Where its port was seen open. A worker of a queue has none. */
  #host: string | undefined
  #hasClosedItsPort = false
  /** Some servers never close their side of a connection. Waiting for that would slow down every scenario. */
  #answersProbes: boolean | undefined
  /** Unfinished lines that have been recorded, or belong to an earlier scenario. */
  #accountedFor: readonly string[] = []

  private constructor(
    private readonly launch: ServiceLaunch,
    { command, env }: ServiceInvocation,
    port: number,
  ) {
    const { name, settings } = launch
    this.#readiness = new Readiness(settings.ready, Number(env.PORT) || port)
    // The output of a run's service belongs to all the scenarios that are running, so it is evidence of none.
    const isEvidence = settings.scope !== 'run'
    const onLines = (lines: string): void => {
      this.#readiness.read(lines)
      if (isEvidence) this.#record(lines.split('\n'))
    }
    this.#child = new Child({ command, env, cwd: settings.cwd, onLines })
    const address = (): string | undefined => (this.service as Service | undefined)?.url
    this.#recorder = addEvidenceSource({
      name,
      get address() {
        return address()
      },
      atFailure: () => isEvidence && this.#recordTheRest(),
    })
  }

  static async start(launch: ServiceLaunch): Promise<ServiceProcess> {
    const { name, settings, beans, limits, signal } = launch
    const deadline = now() + limits.startTimeout * SHARE_OF_START_TIMEOUT
    for (let tries = 1; ; tries++) {
      const port = await freePort(tries === 1 ? launch.preferredPort : undefined)
      const invocation = invocationOf(name, settings, beans, port)
      const failure = ({ reason, fix }: NotReady, output: string = ''): ServiceError => {
        const command = `\nCommand: ${maskCommand(invocation.command)}`
        return new ServiceError(`The service ${name} could not start: it ${reason}.`, fix, command + output)
      }
      let candidate: ServiceProcess | undefined
      let outcome: NotReady | undefined
      try {
        candidate = new ServiceProcess(launch, invocation, port)
        outcome = await candidate.#becomeReady(deadline)
      } catch (error) {
        await candidate?.stop(0)
        if (error instanceof ScenarioScopeError) throw error
        throw failure({ reason: `could not be run (${(error as Error).message})`, fix: 'correct command, cwd or env.' })
      }
      if (!outcome) return candidate
      const output = lastOutput(candidate.#child.tail())
      await candidate.stop((limits.startTimeout * (1 - SHARE_OF_START_TIMEOUT)) / 2)
      if (!outcome.lostItsPort || tries === PORT_TRIES || signal.aborted) throw failure(outcome, output)
    }
  }

  /** How it has ended, as far as that is known without asking. */
  get ending(): string | undefined {
    return this.#child.ending ?? (this.#hasClosedItsPort ? `closed port ${this.service.port}` : undefined)
  }

  /** As `ending`. A request fails before the news of an exit arrives, so the port is asked too. */
  async findEnding(): Promise<string | undefined> {
    if (!this.ending && this.#host && !(await this.#isListening(this.#host))) {
      await within(Math.min(TIME_TO_FOLLOW, this.launch.limits.disposeTimeout / 2), this.#child.ended)
      this.#hasClosedItsPort = !(await isOpen(this.#host, this.service.port))
    }
    await this.#child.output.drain()
    return this.ending
  }

  /** The details of its death, for an error. */
  get lastOutput(): string {
    return lastOutput(this.#child.tail())
  }

  /** Call between scenarios, or what it has printed would count as the next one's. */
  async skipOutput(): Promise<void> {
    await this.#child.output.drain()
    this.#accountedFor = this.#child.output.unfinished
  }

  async stop(grace: number = this.launch.limits.disposeTimeout / 2): Promise<void> {
    this.#recorder?.remove()
    await this.#child.stop(Math.min(grace, LONGEST_GRACE))
  }

  async #becomeReady(deadline: number): Promise<NotReady | undefined> {
    const outcome = await this.#readiness.wait(this.#child, deadline, this.launch.signal)
    if ('reason' in outcome) return outcome
    this.service = outcome
    const isLocal = /^(localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1?\])$/.test(new URL(outcome.url).hostname)
    this.#host = isLocal ? await openHost(outcome.port) : undefined
    return undefined
  }

  async #isListening(host: string): Promise<boolean> {
    if (this.#answersProbes !== false) {
      const limit = Math.min(TIME_FOR_A_PROBE, this.launch.limits.disposeTimeout / 4)
      const answer = await takesConnections(host, this.service.port, limit)
      this.#answersProbes ??= answer !== undefined
      if (answer !== false) return true
    }
    // A living server may reset connections too.
    return isOpen(host, this.service.port)
  }

  async #recordTheRest(): Promise<void> {
    const ending = await this.findEnding()
    const rest = [...this.#child.output.unfinished, ...(ending ? [`(${ending})`] : [])]
    this.#record(rest.filter((line) => !this.#accountedFor.includes(line)))
    this.#accountedFor = rest
  }

  #record(lines: readonly string[]): void {
    for (let from = 0; from < lines.length; from += LINES_AT_ONCE) {
      this.#recorder?.record(lines.slice(from, from + LINES_AT_ONCE).join('\n'))
    }
  }
}

export function deathError(name: string, ending: string, output: string): ServiceError {
  const fix = 'find the cause in its output. The next scenario gets a new process.'
  return new ServiceError(`The service ${name} ${ending} during the scenario.`, fix, output)
}
