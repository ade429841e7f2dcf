// The trace of one context or API client. It is named in the report only once its file has been written.
import { copyFile, mkdir, mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import type { Tracing } from 'playwright-core'
import type { GherkinStep, Scenario } from '../../../index'
import { RECORDING, type PlaywrightSettings } from '../settings'
import { traceCommand } from './output-files'

export class Trace {
  /** Gives the temporary file, if one was written. */
  #stopping: Promise<string | undefined> | undefined
  #folder: string | undefined
  #isInGroup = false
  #isFinished = false

  constructor(
    private readonly tracing: Tracing,
    private readonly settings: PlaywrightSettings['trace'],
    private readonly scenario: Scenario,
    /** Where it goes if it is kept. */
    private readonly file: string,
    /** Follows "the trace" in the report. */
    private readonly whose: string,
  ) {}

  async start(step: GherkinStep | undefined): Promise<void> {
    const { tracing, settings, scenario } = this
    const start = tracing.start.bind(tracing)
    await start({ title: scenario.name, screenshots: true, snapshots: true, sources: true, ...settings })
    // There can be only one at a time, so ours makes way for a suite that traces by itself.
    tracing.start = async (options) => {
      await this.setAside()
      return start(options)
    }
    await this.enterStep(step)
  }

  /** `undefined` ends the group of the last step. */
  async enterStep(step: GherkinStep | undefined): Promise<void> {
    if (this.#stopping) return
    if (this.#isInGroup) await this.tracing.groupEnd().catch(() => {})
    this.#isInGroup = step !== undefined
    if (!step) return
    const location = { file: resolve(step.uri), line: step.line }
    await this.tracing.group(step.keyword + step.text, { location }).catch(() => {})
  }

  /** Call before the suite closes what is traced. Whether the scenario will fail is not yet known then. */
  async setAside(): Promise<void> {
    await (this.#stopping ??= this.#stop(true)).catch(() => {})
  }

  /** Never rejects: a trace that is lost must not add a second failure to the first. */
  async finish(hasFailed: boolean): Promise<void> {
    if (this.#isFinished) return
    this.#isFinished = true
    const { scenario, file, whose } = this
    const isKept = RECORDING[this.settings.mode](scenario.attempt, hasFailed)
    try {
      const written = await (this.#stopping ??= this.#stop(isKept))
      if (!written || !isKept) return
      await mkdir(dirname(file), { recursive: true })
      await copyFile(written, file)
      scenario.log(`Open the trace${whose} with: ${traceCommand(file)}`)
    } catch (error) {
      if (isKept) scenario.log(`There is no trace${whose}: ${(error as Error).message.split('\n', 1)[0]}`)
    } finally {
      if (this.#folder) await rm(this.#folder, { recursive: true, force: true })
    }
  }

  async #stop(isWanted: boolean): Promise<string | undefined> {
    if (isWanted) this.#folder = await mkdtemp(join(tmpdir(), 'scenario-scope-trace-'))
    const path = this.#folder && join(this.#folder, 'trace.zip')
    await this.tracing.stop({ path })
    return path
  }
}
