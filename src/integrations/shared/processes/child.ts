// One command, from its start until the last process that it started has gone.
import { spawn, type ChildProcess } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { statSync } from 'node:fs'
import type { Readable } from 'node:stream'
import { within } from '../timers'
import { Output } from './output'
import { ProcessTree } from './process-tree'
import { guard } from './watchdog'

export interface ChildOptions {
  /** A line for the shell, or a list of words that no shell sees. */
  readonly command: string | readonly string[]
  readonly cwd?: string | undefined
  /** Added to ours. `undefined` removes a variable. */
  readonly env?: Readonly<Record<string, string | undefined>>
  readonly uid?: number | undefined
  readonly gid?: number | undefined
  /** How it is asked to stop, by the watchdog too. */
  readonly stopSignal?: NodeJS.Signals
  /** Gets one or more whole lines of its output, unmasked. */
  readonly onLines?: (text: string) => void
}

const GRACE = 3000
const TIME_TO_REAP = 1000

export class Child {
  readonly output: Output
  readonly tree: ProcessTree
  /** Gives the `ending`, once the output is read. It never rejects. */
  readonly ended: Promise<string>
  /** How the command ended, as in "exited with code 1". */
  ending: string | undefined
  succeeded = false
  readonly #process: ChildProcess
  readonly #streams: Readable[]
  readonly #release: () => void
  #stopping: Promise<void> | undefined

  /** Call `stop` in the end, also when the command has ended by itself: its children may not have. */
  constructor({ command, cwd, env, uid, gid, stopSignal = 'SIGTERM', onLines }: ChildOptions) {
    const mark = `SCENARIO_SCOPE_CHILD_${randomBytes(8).toString('hex').toUpperCase()}`
    const [program = '', ...args] = typeof command === 'string' ? [command] : command
    if (cwd !== undefined && !statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
      throw new Error(`there is no folder ${cwd}`)
    }
    // The watchdog hears of it first, so that there is no moment at which it would miss the process.
    const unstarted = { mark, stopSignal, launchedAt: Date.now() }
    this.#release = guard(mark, { tree: unstarted })
    try {
      this.#process = spawn(program, args, {
        ...{ cwd, uid, gid, env: { ...process.env, ...env, [mark]: '1' }, shell: typeof command === 'string' },
        // A session of its own, so that Ctrl-C reaches it only through us, after the scenario's clean-up.
        ...{ detached: process.platform !== 'win32', windowsHide: true, stdio: ['ignore', 'pipe', 'pipe'] },
      })
    } catch (error) {
      this.#release()
      throw error
    }
    const root = { ...unstarted, pid: this.#process.pid }
    guard(mark, { tree: root })
    this.tree = new ProcessTree(root)
    this.#streams = [this.#process.stdout, this.#process.stderr].filter((stream) => !!stream)
    this.output = new Output(this.#streams, onLines)
    this.ended = this.#awaitEnding(program)
  }

  get pid(): number | undefined {
    return this.#process.pid
  }

  /** Its last lines of output, masked. */
  tail(): string {
    return this.output.tail()
  }

  /** Asks it and its descendants to stop, and kills what is left after `grace` milliseconds. */
  stop(grace: number = GRACE): Promise<void> {
    return (this.#stopping ??= this.#stop(grace))
  }

  async #awaitEnding(program: string): Promise<string> {
    const ending = await new Promise<string>((resolve) => {
      const hint = /\s/.test(program) ? ', and a list needs each word as an item of its own' : ''
      this.#process.on('error', ({ code, message }: NodeJS.ErrnoException) =>
        resolve(`could not be run (${code === 'ENOENT' ? `there is no program ${program}${hint}` : message})`),
      )
      this.#process.on('exit', (code, signal) => {
        this.succeeded = code === 0
        resolve(signal ? `was killed by ${signal}` : `exited with code ${code}`)
      })
    })
    this.tree.rootEnded()
    this.ending = ending
    await this.output.drain()
    return ending
  }

  async #stop(grace: number): Promise<void> {
    try {
      const left = await this.tree.stop(grace)
      if (left.length > 0) throw new Error(`these processes could not be killed: ${left.join(', ')}`)
      this.#release()
      await within(TIME_TO_REAP, this.ended)
    } finally {
      // A process that could not be found or killed would hold the pipes, and so the run.
      for (const stream of this.#streams) stream.destroy()
      this.#process.unref()
    }
  }
}
