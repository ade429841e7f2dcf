// Checks the options of `definePostgres`, and gives them one form.
import { DefinitionError } from '../../index'
import { checkOptions, isText, isTokenOrDependency, type OptionRule } from '../shared/options'
import type { PostgresOptions } from './types'

export interface PostgresSettings extends Pick<PostgresOptions, 'migrate' | 'server' | 'binaries'> {
  readonly sql: readonly string[]
  readonly inputs: readonly string[]
  readonly keep: readonly string[]
  /** Tells this declaration from the suite's others. It is the same in each process and each run. */
  readonly ordinal: number
}

const TEXTS: OptionRule = ['a string or a list of strings', (given) => [given].flat().every(isText)]

const RULES: Readonly<Record<string, OptionRule>> = {
  migrate: [
    'a line for the shell, a list of words, or a function of the URL',
    (given) =>
      typeof given === 'function' ||
      (isText([given].flat()[0]) && [given].flat().every((word) => typeof word === 'string')),
  ],
  sql: TEXTS,
  inputs: TEXTS,
  server: [
    'a URL, or the token or class of a run bean, or value()',
    (given) => typeof given === 'string' || typeof given === 'function' || isTokenOrDependency(given),
  ],
  binaries: ['the path of a folder', (given) => typeof given === 'string'],
  keep: TEXTS,
}

let declared = 0

export function settingsOf(options: PostgresOptions): PostgresSettings {
  const { sql = [], inputs = [], keep = [], ...rest } = checkOptions('definePostgres', options, RULES)
  if (inputs.length > 0 && !rest.migrate) {
    throw new DefinitionError(
      'definePostgres has "inputs" but no "migrate", so nothing would read those files.',
      'add migrate, or name SQL files in the option "sql".',
    )
  }
  return { ...rest, sql: [sql].flat(), inputs: [inputs].flat(), keep: [keep].flat(), ordinal: declared++ }
}
