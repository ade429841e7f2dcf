// The commands `check` and `graph`. The support code loads in another process, so that all it prints goes to stderr.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { count } from '../../container/errors'
import { splitArguments, valuesOf, wordsWithout } from '../../diagnosis/command-line'
import { EXIT, UsageError } from '../exit'
import type { Reply } from './child'
import { FORMATS, type BeanNode } from './graph-formats'

const STDERR = 2

export function check(args: string[]): Promise<number> {
  return inspect(
    args,
    (beans) => `The start-up check passed: ${count(beans.filter(({ scope }) => scope !== 'step').length, 'bean')}.\n`,
  )
}

export function graph(args: string[]): Promise<number> {
  const parsed = splitArguments(args)
  const name = valuesOf(parsed, '--format').at(-1) ?? 'text'
  const format = FORMATS.get(name)
  if (!format) throw new UsageError(`There is no format "${name}".`, `use one of ${[...FORMATS.keys()].join(', ')}.`)
  return inspect(wordsWithout(parsed, ['--format']), format)
}

async function inspect(args: string[], render: (beans: readonly BeanNode[]) => string): Promise<number> {
  const child = fork(require.resolve('./child'), { stdio: ['ignore', STDERR, STDERR, 'ipc'] })
  let reply: Reply | undefined
  // The last one is ours: support code may send its own.
  child.on('message', (message: Reply) => (reply = message)).send(args)
  const [code] = (await once(child, 'close')) as [number | null]
  if (!reply)
    throw new UsageError(
      `The project could not be loaded: its process ended with code ${code}.`,
      'see the message above.',
    )
  if ('problem' in reply) {
    console.error(reply.problem)
    return reply.exitCode
  }
  process.stdout.write(render(reply.beans))
  return EXIT.ok
}
