// Finds the files that the options `sql` and `inputs` name.
import { existsSync, readdirSync, statSync } from 'node:fs'
import { join, parse, sep } from 'node:path'
import { DefinitionError } from '../../../index'

/** As golang-migrate, sqlx and Diesel name the file that undoes a migration. */
const WAY_BACK = /(?<=^|[./\\])down\.sql$/i
const GLOB_PART = /\*+|\?|\[[!^]?[^\]]+\]|[^]/gu

/** The patterns keep their order. A folder stands for every file below it, and for `sql` only for those ending in `.sql`. */
export function findFiles(option: 'sql' | 'inputs', patterns: readonly string[]): string[] {
  const inFolder = ['**', option === 'sql' ? '*.[sS][qQ][lL]' : '*']
  const files = patterns.flatMap((pattern) => {
    // A name such as `seed[1].sql` is not a glob if the file exists.
    const paths = existsSync(pattern) ? [join(pattern)] : alternativesOf(pattern).flatMap(pathsMatching)
    const found = paths.flatMap((path) => (isFolder(path) ? below(path, inFolder).filter(isFile) : path))
    const undoes = (file: string): boolean => WAY_BACK.test(file) && found.includes(file.replace(WAY_BACK, 'up.sql'))
    if (found.length > 0) return found.filter((file) => option !== 'sql' || !undoes(file)).sort(inNaturalOrder)
    throw new DefinitionError(
      `The option "${option}" of definePostgres names ${JSON.stringify(pattern)}, which matches no file.`,
      `correct it. It is relative to the working directory, ${process.cwd()}.`,
    )
  })
  return [...new Set(files)]
}

/** `2.sql` comes before `10.sql`, and Flyway's `V1__a.sql` before `V1.1__b.sql`, on every machine. */
function inNaturalOrder(one: string, other: string): number {
  const keyOf = (path: string): string =>
    path
      .toLowerCase()
      .replaceAll(sep, '\0')
      .replace(/(?<=\d)[._](?=\d)/g, '~')
      .replace(/\d+/g, (digits) => digits.padStart(30, '0'))
  const [first, second] = [`${keyOf(one)}\0${one}`, `${keyOf(other)}\0${other}`]
  return first < second ? -1 : Number(first > second)
}

function alternativesOf(pattern: string): string[] {
  const [, before, choices, after] = /^(.*)\{([^{}]*,[^{}]*)\}(.*)$/s.exec(pattern) ?? []
  return choices ? choices.split(',').flatMap((choice) => alternativesOf(`${before}${choice}${after}`)) : [pattern]
}

function pathsMatching(pattern: string): string[] {
  const { root } = parse(pattern)
  return below(root || '.', pattern.slice(root.length).replaceAll(sep, '/').split('/'))
}

function below(path: string, segments: readonly string[]): string[] {
  const [segment, ...rest] = segments
  if (segment === undefined) return [path]
  if (!isFolder(path)) return []
  if (existsSync(join(path, segment))) return below(join(path, segment), rest)
  const entries = readdirSync(path, { withFileTypes: true }).filter(({ name }) => name[0] !== '.' || segment[0] === '.')
  if (segment === '**') {
    const folders = entries.filter((entry) => entry.isDirectory() && entry.name !== 'node_modules')
    return [...below(path, rest), ...folders.flatMap(({ name }) => below(join(path, name), segments))]
  }
  const matcher = new RegExp(`^${segment.replace(GLOB_PART, expressionFor)}$`, 'su')
  return entries.flatMap(({ name }) => (matcher.test(name) ? below(join(path, name), rest) : []))
}

function expressionFor(part: string): string {
  if (part[0] === '*') return '.*'
  if (part === '?') return '.'
  if (part[0] === '[' && part.length > 1) return part.replace(/^\[!/, '[^').replaceAll('\\', '\\\\')
  return part.replace(/[$()+.[\\\]^{|}]/, '\\$&')
}

function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() === true
}

function isFile(path: string): boolean {
  return !isFolder(path)
}
