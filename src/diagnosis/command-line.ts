// Splits a cucumber-js command line, and loads the configuration that it stands for.
import { loadConfiguration, type IRunConfiguration, type IRunEnvironment } from '@cucumber/cucumber/api'
import { UsageError } from './errors'

export interface Argument {
  /** The option's long name, or `undefined` for a feature path. */
  readonly name: string | undefined
  readonly value: string | undefined
  /** As it was typed. */
  readonly words: readonly string[]
}

const FLAGS = /^--(backtrace|dry-run|exit|force-exit|fail-fast|publish|publish-quiet|strict|no-strict|together)$/
const LONG_NAMES: Readonly<Record<string, string>> = {
  '-b': '--backtrace',
  '-c': '--config',
  '-d': '--dry-run',
  '-f': '--format',
  '-p': '--profile',
}

export function splitArguments(words: readonly string[]): Argument[] {
  const rest = [...words]
  const parsed: Argument[] = []
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') continue
    // `-bp ci` is `-b -p ci`.
    if (/^-[bd]./.test(word)) {
      rest.unshift(word.slice(0, 2), `-${word.slice(2)}`)
      continue
    }
    const [, option, joined] = /^(--[^=]+)(?:=(.*))?$/s.exec(word) ?? /^(-.)(.+)?$/s.exec(word) ?? []
    const name = option && (LONG_NAMES[option] ?? option)
    const following = name && joined === undefined && !FLAGS.test(name) ? rest.splice(0, 1) : undefined
    if (following?.length === 0) throw new UsageError(`The option ${word} needs a value.`)
    parsed.push({ name, value: joined ?? following?.[0], words: [word, ...(following ?? [])] })
  }
  return parsed
}

export function valuesOf(parsed: readonly Argument[], option: string): string[] {
  return parsed.filter(({ name }) => name === option).flatMap(({ value }) => value ?? [])
}

export function wordsWithout(parsed: readonly Argument[], options: readonly (string | undefined)[]): string[] {
  return parsed.filter(({ name }) => !options.includes(name)).flatMap(({ words }) => words)
}

export async function configurationFor(
  words: readonly string[],
  environment?: IRunEnvironment,
): Promise<IRunConfiguration> {
  const parsed = splitArguments(words)
  // Configuration files are code, and some look at the command line.
  process.argv.splice(2, Infinity, ...words)
  const { runConfiguration } = await loadConfiguration(
    {
      file: valuesOf(parsed, '--config').at(-1),
      profiles: valuesOf(parsed, '--profile'),
      provided: wordsWithout(parsed, ['--config', '--profile']),
    },
    environment,
  )
  return runConfiguration
}

/** Quotes a command for a POSIX shell. */
export function shellCommand(words: readonly string[]): string {
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(' ')
}
