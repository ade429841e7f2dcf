// The command `timings`.
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { count, ScenarioScopeError } from '../../container/errors'
import { EXIT, UsageError } from '../exit'
import { readReports } from '../../diagnosis/report/read'
import { shardOf, type ShardRun } from '../../diagnosis/timings/run'
import { saveDurations } from '../../diagnosis/timings/save'
import { summaryOf } from '../../diagnosis/timings/summary'
import { timelineOf } from '../../diagnosis/timings/timeline'
import { cutOffIn, failuresIn, gapsIn } from '../../diagnosis/timings/troubles'

export async function timings(args: string[]): Promise<number> {
  const { files, html, save, check } = optionsIn(args)
  const shards: ShardRun[] = []
  for (const file of files) for (const report of await readReports(file)) shards.push(shardOf(file, report))
  const summary = summaryOf(shards)
  console.log(summary)
  if (html) {
    writing(html, () => {
      mkdirSync(dirname(html), { recursive: true })
      writeFileSync(html, timelineOf(shards, summary))
    })
    console.log(`\nThe timeline is in ${html}.`)
  }
  if (save) {
    const saved = writing(save, () => saveDurations(save, shards))
    console.log(`\nSaved ${count(saved, 'duration')} in ${save}.`)
  }
  if (!check || [...cutOffIn(shards), ...failuresIn(shards), ...gapsIn(shards, 'certain')].length === 0) return EXIT.ok
  console.error('The check failed: these reports do not show that each scenario ran once and passed.')
  return EXIT.negative
}

function optionsIn(args: string[]): { files: string[]; html?: string; save?: string; check?: boolean } {
  const options = { html: { type: 'string' }, save: { type: 'string' }, check: { type: 'boolean' } } as const
  let parsed
  try {
    parsed = parseArgs({ args, options, allowPositionals: true })
  } catch (error) {
    throw new UsageError(`${(error as Error).message.replace(/\. To specify.*/s, '')}.`)
  }
  const { positionals: files, values } = parsed
  if (files.length === 0)
    throw new UsageError('timings needs a report.', 'run cucumber-js with `--format message:FILE`, and give that file.')
  const overwritten = files.find((file) =>
    [values.html, values.save].some((output) => output && resolve(output) === resolve(file)),
  )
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
