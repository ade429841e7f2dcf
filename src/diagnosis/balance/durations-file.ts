// The file of saved durations. Users commit it, so every later release must open what this one writes.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { ScenarioScopeError } from '../../container/errors'
import { decoderFor } from '../report/encoding'

/** Milliseconds by file, by name, and by the order among scenarios of that name. `null` is unknown. */
export type Durations = Map<string, Map<string, (number | null)[]>>

const VERSION = 1

class DurationsError extends ScenarioScopeError {}

/** `undefined` if there is no such file. */
export function readDurations(file: string): Durations | undefined {
  const damaged = (why: string): DurationsError =>
    new DurationsError(
      `The durations file ${file} is damaged: ${why}.`,
      'restore it, or delete it and make it anew with `scenario-scope timings REPORT --save FILE`.',
    )
  let content: { version?: unknown; features?: unknown } | null
  try {
    const bytes = readFileSync(file)
    content = JSON.parse(decoderFor(bytes)(bytes).replace(/^\uFEFF/, '')) as typeof content
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined
    throw damaged((error as Error).message)
  }
  if (typeof content?.version === 'number' && content.version > VERSION) {
    throw new DurationsError(
      `The durations file ${file} has version ${content.version}, and this release reads up to version ${VERSION}.`,
      'upgrade cucumber-scenario-scope.',
    )
  }
  if (content?.version !== VERSION) throw damaged('it has no "version"')
  const entriesOf = (value: unknown, name: string): [string, unknown][] => {
    if (typeof value === 'object' && value !== null && !Array.isArray(value)) return Object.entries(value)
    throw damaged(`${JSON.stringify(name)} is no object`)
  }
  const timesOf = ([name, value]: [string, unknown]): [string, (number | null)[]] => {
    const times: unknown[] = Array.isArray(value) ? value : [value]
    if (times.every((time) => time === null || (Number.isFinite(time) && (time as number) >= 0)))
      return [name, times as (number | null)[]]
    throw damaged(`the duration of ${JSON.stringify(name)} is no number of milliseconds`)
  }
  return new Map(
    entriesOf(content.features, 'features').map(([uri, names]) => [uri, new Map(entriesOf(names, uri).map(timesOf))]),
  )
}

/** A reader sees the old file or the new one, never a part. */
export function writeDurations(file: string, durations: Durations): void {
  const features = block(durations, '  ', (names) =>
    block(names, '    ', (times) => (times.length === 1 ? String(times[0]) : `[${times.map(String).join(', ')}]`)),
  )
  const temporary = `${file}.${process.pid}.tmp`
  mkdirSync(dirname(file), { recursive: true })
  try {
    writeFileSync(temporary, `{\n  "version": ${VERSION},\n  "features": ${features}\n}\n`)
    renameSync(temporary, file)
  } finally {
    rmSync(temporary, { force: true })
  }
}

/** By hand, because an object would put names that are numbers first. */
function block<T>(entries: ReadonlyMap<string, T>, indent: string, render: (value: T) => string): string {
  const lines = [...entries.keys()]
    .sort()
    .map((key) => `${indent}  ${JSON.stringify(key)}: ${render(entries.get(key) as T)}`)
  return lines.length > 0 ? `{\n${lines.join(',\n')}\n${indent}}` : '{}'
}
