// Names the files of an attempt. A scenario's name is the user's text, and must not become a path or a command.
import { isAbsolute, join, relative } from 'node:path'
import type { Scenario } from '../../../index'

const counts = new WeakMap<Scenario, number>()

/** Numbers the contexts and API clients of an attempt, across all calls of `definePlaywright`. */
export function nextNumber(scenario: Scenario): number {
  const number = (counts.get(scenario) ?? 0) + 1
  counts.set(scenario, number)
  return number
}

/** The attempt's id keeps retries, workers and shards apart, and `part` the contexts and pages of one attempt. */
export function outputFile(
  outputDir: string,
  { name, id }: Pick<Scenario, 'name' | 'id'>,
  part: string,
  extension: string,
): string {
  return join(outputDir, `${[slug(name, 40), slug(id, 36), slug(part, 20)].filter(Boolean).join('-')}.${extension}`)
}

export function shownPath(file: string): string {
  const near = relative(process.cwd(), file)
  return near.startsWith('..') || near.startsWith('-') || isAbsolute(near) ? file : near
}

export function traceCommand(file: string): string {
  const path = shownPath(file)
  const quoted =
    /^[\p{L}\p{N}_./\\:-]+$/u.test(path) && (process.platform === 'win32' || !path.includes('\\'))
      ? path
      : `'${path.replaceAll("'", "'\\''")}'`
  return `npx ${['playwright', '@playwright/test'].some(isInstalled) ? 'playwright' : 'playwright-core'} show-trace ${quoted}`
}

function slug(text: string, length: number): string {
  return [...(text.match(/[\p{L}\p{N}]+/gu) ?? []).join('-')].slice(0, length).join('')
}

function isInstalled(name: string): boolean {
  try {
    return Boolean(require.resolve(`${name}/package.json`, { paths: [process.cwd()] }))
  } catch {
    return false
  }
}
