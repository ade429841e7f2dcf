// Starts the child processes of a bisection, one at a time.
import { fork } from 'node:child_process'
import { UsageError } from '../exit'
import type { Job, Outcome, Place, Reply } from './protocol'

const KEPT_STDERR = 4000

export class Runner {
  runs = 0

  constructor(private readonly args: readonly string[]) {}

  run(signal: AbortSignal, only?: readonly Place[]): Promise<Outcome[]> {
    return this.#outcomesOf({ kind: 'run', args: this.args, only }, signal)
  }

  tryCommand(signal: AbortSignal, args: readonly string[]): Promise<Outcome[]> {
    return this.#outcomesOf({ kind: 'try', args }, signal)
  }

  async #outcomesOf(job: Job, signal: AbortSignal): Promise<Outcome[]> {
    this.runs++
    return ((await perform(job, signal)) as { outcomes: Outcome[] }).outcomes
  }

  async argumentsFor(only: readonly Outcome[]): Promise<string[]> {
    return ((await perform({ kind: 'reproduce', args: this.args, only })) as { args: string[] }).args
  }
}

function perform(job: Job, signal?: AbortSignal): Promise<Reply> {
  signal?.throwIfAborted()
  return new Promise((resolve, reject) => {
    const child = fork(require.resolve('./child'), { stdio: ['ignore', 'ignore', 'pipe', 'ipc'], signal })
    let stderr = ''
    let reply: Reply | undefined
    child.stderr?.on('data', (chunk) => (stderr = `${stderr}${chunk}`.slice(-KEPT_STDERR)))
    child.on('message', (message: Reply) => (reply = message))
    child.on('error', reject)
    // Not 'close': a process that the suite left behind may keep stderr open.
    child.on('exit', (code, killedBy) =>
      setImmediate(() => {
        if (reply && !('error' in reply)) return resolve(reply)
        const cause = reply?.error ?? `The process ended with ${killedBy ?? `code ${code}`}.`
        const problem = `The suite could not be run.\n${cause}\n${stderr}`.trimEnd()
        reject(new UsageError(problem, 'make cucumber-js run to its end with these arguments.'))
      }),
    )
    child.send(job)
  })
}
