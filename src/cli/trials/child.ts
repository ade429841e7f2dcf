// Does one job in a process of its own, so that no trial can pollute the next. Its argument is a temporary folder.
import type { Method } from '../../container/declare/member'
import type { Job, Jobs } from './protocol'
import { reproducingArguments } from './reproduce'
import { runAsGiven, runTrial } from './run-trial'

const [folder = ''] = process.argv.slice(2)
const [send, exit] = [process.send?.bind(process), process.exit.bind(process)]

const JOBS: Jobs = {
  run: (args, trial) => runTrial(args, trial, folder),
  try: runAsGiven,
  reproduce: reproducingArguments,
  // On demand, because it loads the library, and a suite that does not should run without.
  survey: async (...args) => (await import('./survey.js')).survey(...args),
}

process.once('message', ({ kind, args }: Job) => {
  // Or a suite that waits for something that cannot come would never end.
  process.channel?.unref()
  void (Reflect.apply(JOBS[kind] as Method, JOBS, args) as Promise<unknown>)
    .then(
      (value) => ({ value }),
      (error: unknown) => ({ error: explain(error) }),
    )
    .then((reply) => send?.(reply, () => exit(0)))
})

// The command was killed, and nobody else would end this process and its workers.
process.once('disconnect', () => process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGTERM'))

function explain(error: unknown): string {
  return error instanceof Error && error.cause ? `${error.message}\n${explain(error.cause)}` : String(error)
}
