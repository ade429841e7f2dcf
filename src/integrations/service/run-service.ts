// What the workers of a run share about one service: whether its failure has been told and, with the scope `run`, the
// process itself. It is a run bean, so all that workers call is async.
import { warn } from '../shared/warn'
import { ServiceError } from './errors'
import { ServiceProcess, type ServiceLaunch } from './service-process'
import type { Service } from './types'

export interface ServiceDeath {
  readonly ending: string
  readonly output: string
}

export class RunService {
  #hasBeenTold = false
  #launch: ServiceLaunch | undefined
  #process: ServiceProcess | undefined
  #restart: Promise<void> | undefined
  #deaths = 0
  #latestDeath: ServiceDeath | undefined
  /** The process whose death has been counted. */
  #mourned: ServiceProcess | undefined

  async isFirstToTell(): Promise<boolean> {
    const isFirst = !this.#hasBeenTold
    this.#hasBeenTold = true
    return isFirst
  }

  async start(launch: ServiceLaunch): Promise<Service> {
    this.#process = await ServiceProcess.start(launch)
    this.#launch = launch
    return this.#process.service
  }

  async stop(): Promise<void> {
    await this.#restart?.catch(() => {})
    await this.#process?.stop()
    this.#process = undefined
  }

  /** Call as a scenario opens. Starts a dead process again, and gives the number of deaths so far. */
  async revive(): Promise<number> {
    const dead = this.#process
    if (dead?.ending && !this.#restart) {
      if (this.#mourn(dead))
        warn(`The service ${this.#launch?.name} ${dead.ending}, so it is started again.${dead.lastOutput}`)
      this.#restart = this.#replace(dead)
      await this.#restart
    }
    await this.#restart?.catch((error: unknown) => {
      throw error instanceof ServiceError ? error.inOneLine() : error
    })
    return this.#deaths
  }

  /** Call as a scenario ends, with what `revive` gave. */
  async deathSince(deaths: number): Promise<ServiceDeath | undefined> {
    const running = this.#process
    if (await running?.findEnding()) this.#mourn(running as ServiceProcess)
    return this.#deaths > deaths ? this.#latestDeath : undefined
  }

  /** True the first time. */
  #mourn(dead: ServiceProcess): boolean {
    if (dead === this.#mourned || dead !== this.#process) return false
    this.#mourned = dead
    this.#deaths++
    this.#latestDeath = { ending: dead.ending as string, output: dead.lastOutput }
    return true
  }

  /** The workers have copies of the address, so it has to stay. */
  async #replace(dead: ServiceProcess): Promise<void> {
    const launch = this.#launch as ServiceLaunch
    await dead.stop()
    this.#process = await ServiceProcess.start({ ...launch, preferredPort: dead.service.port })
    if (this.#process.service.url !== dead.service.url) {
      throw new ServiceError(
        `The service ${launch.name} was started again, but did not get its address ${dead.service.url} back.`,
        "make it listen on the port in the variable PORT, or give it scope: 'worker'.",
      )
    }
    this.#restart = undefined
  }
}
