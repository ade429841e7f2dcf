// The command `timings`.
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { count, ScenarioScopeError } from '../../container/errors'
import { EXIT, UsageError } from '../exit'
import { readReport } from '../report/read'
import { shardOf, type Shard } from './run'
import { saveDurations } from './save'
import { summaryOf } from './summary'
import { timelineOf } from './timeline'

export async function timings(args: string[]): Promise<number> {
  const { files, html, save } = optionsIn(args)
  const shards: Shard[] = []
  for (const file of files) shards.push(shardOf(file, await readReport(file)))
  const summary = summaryOf(shards)
  console.log(summary)
  if (html) {
    writing(html, () => {
      mkdirSync(dirname(html), { recursive: true })
      writeFileSync(html, timelineOf(shards, summary))
    })
    console.log(`\nThe timeline is in ${html}.`)
  }
  if (save)
    console.log(
      `\nSaved ${count(
        writing(save, () => saveDurations(save, shards)),
        'duration',
      )} in ${save}.`,
    )
  return EXIT.ok
}

function optionsIn(args: string[]): { files: string[]; html?: string; save?: string } {
  const options = { html: { type: 'string' }, save: { type: 'string' } } as const
  let parsed
  try {
    parsed = parseArgs({ args, options, allowPositionals: true })
  } catch (error) {
    throw new UsageError(`${(error as Error).message.replace(/\. To specify.*/s, '')}.`)
  }
  const { positionals: files, values } = parsed
  if (files.length === 0)
    throw new UsageError('timings needs a report.', 'run cucumber-js with `--format message:FILE`, and give that file.')
  const overwritten = files.find((file) => Object.values(values).some((output) => resolve(output) === resolve(file)))
  if (overwritten)
    throw new UsageError(`${overwritten} is a report, and would be overwritten.`, 'write to another file.')
  return { files, ...values }
}

function writing<T>(file: string, write: () => T): T {
  try {
    return write()
  } catch (error) {
    if (error instanceof ScenarioScopeError) throw error
    throw new UsageError(`${file} cannot be written: ${(error as Error).message}.`, 'choose another path.')
  }
}
