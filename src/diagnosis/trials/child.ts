// Does one job in a process of its own, so that no trial can pollute the next.
import type { Method } from '../../container/declare/decorators/member'
import { reproducingArguments } from '../causes/reproduce'
import { runTrial } from './run-trial'
import type { survey } from './survey'

// The suite may stub these.
const [send, exit] = [process.send?.bind(process), process.exit.bind(process)]

const JOBS = {
  run: runTrial.bind(undefined, (cucumber) => send?.({ cucumber })),
  reproduce: reproducingArguments,
  // On demand, because it loads the library, and a suite that does not should run without.
  survey: async (...args: Parameters<typeof survey>): Promise<unknown> => (await import('./survey.js')).survey(...args),
}

export type Job = { [Kind in keyof typeof JOBS]: [Kind, ...Parameters<(typeof JOBS)[Kind]>] }[keyof typeof JOBS]

process.once('message', ([kind, ...args]: Job) => {
  // Or a suite that waits for something that cannot come would never end.
  process.channel?.unref()
  void (Reflect.apply(JOBS[kind] as Method, JOBS, args) as Promise<unknown>)
    .then((value) => ({ value }))
    .catch((error: unknown) => ({ error: explain(error) }))
    .then((ending) => send?.({ ending }, () => exit(0)))
})

// The command was killed, and nobody else would end this process and its workers.
process.once('disconnect', () => process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGTERM'))

function explain(error: unknown): string {
  return error instanceof Error && error.cause ? `${error.message}\n${explain(error.cause)}` : String(error)
}
