// The command `timings`.
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { parse } from '@cucumber/tag-expressions'
import { count, ScenarioScopeError } from '../../container/errors'
import { EXIT, UsageError } from '../exit'
import { readReports } from '../../diagnosis/report/read'
import { shardOf, type ShardRun } from '../../diagnosis/timings/run'
import { saveDurations } from '../../diagnosis/timings/save'
import { summaryOf } from '../../diagnosis/timings/summary'
import { timelineOf } from '../../diagnosis/timings/timeline'
import { cutOffIn, failuresIn, gapsIn, type Selection } from '../../diagnosis/timings/troubles'

interface TimingsOptions {
  readonly files: string[]
  readonly html?: string
  readonly save?: string
  readonly check?: boolean
  readonly tags?: string[]
}

export async function timings(args: string[]): Promise<number> {
  const { files, html, save, check, tags = [] } = optionsIn(args)
  const shards: ShardRun[] = []
  for (const file of files) for (const report of await readReports(file)) shards.push(shardOf(file, report))
  const selects = check && gapsIn(shards, () => true).length > 0 ? await selectionOf(tags) : undefined
  const summary = summaryOf(shards, selects)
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
  if (!check || [...cutOffIn(shards), ...failuresIn(shards), ...gapsIn(shards, selects)].length === 0) return EXIT.ok
  console.error('The check failed: these reports do not show that each scenario ran once and passed.')
  return EXIT.negative
}

/** A report does not say why a scenario was left out, so the tags come from the configuration and our own command line. */
async function selectionOf(tags: readonly string[]): Promise<Selection> {
  const { configurationFor } = await import('../../diagnosis/command-line.js')
  const { sources } = await configurationFor(tags.flatMap((expression) => ['--tags', expression]))
  const expression = parse(sources.tagExpression)
  return (tags) => expression.evaluate([...tags])
}

function optionsIn(args: string[]): TimingsOptions {
  const options = {
    html: { type: 'string' },
    save: { type: 'string' },
    check: { type: 'boolean' },
    tags: { type: 'string', multiple: true },
  } as const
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
