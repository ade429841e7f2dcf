// Splits an SQL file into statements, as psql does. Some statements cannot run in a batch, and an error needs its line.
import { ScenarioScopeError } from '../../../index'
import { lineAt } from './sql-text'

export interface SqlStatement {
  readonly text: string
  /** Of its first word in the file. */
  readonly offset: number
  /** The lines that follow `COPY ... FROM stdin`. */
  readonly data?: { readonly text: string; readonly offset: number }
}

const TOKEN = /--|\/\*|[eE]?'|"|\$(?:[A-Za-z_\P{ASCII}][\w\P{ASCII}]*)?\$|[A-Za-z_\P{ASCII}][\w$\P{ASCII}]*|\S/gu
const ROUTINE = /^create (or replace )?(function|procedure) /
/** psql's commands that have no effect on the database. */
const HARMLESS_COMMAND = /^\\(restrict|unrestrict|echo|qecho|timing|pset|set (ON_ERROR_STOP|QUIET|VERBOSITY|ECHO))\b/

export function statementsOf(sql: string, file: string): SqlStatement[] {
  const statements: SqlStatement[] = []
  const tokens = new RegExp(TOKEN)
  const fail = (offset: number, problem: string, fix: string): never => {
    throw new ScenarioScopeError(`${file}:${lineAt(sql, offset)}: ${problem}`, fix)
  }
  let open: OpenStatement | undefined
  for (let match = tokens.exec(sql); match; match = tokens.exec(sql)) {
    const [token, offset] = [match[0], match.index]
    if (token === '--' || token === '\\') {
      tokens.lastIndex = endOfLine(sql, offset)
      const line = sql.slice(offset, tokens.lastIndex)
      if (token === '\\' && (open || !HARMLESS_COMMAND.test(line))) fail(offset, ...refusalOf(line))
    } else if (token === ';' && !open?.isNested) {
      if (!open) continue
      const statement = { text: sql.slice(open.offset, offset), offset: open.offset }
      if (open.readsData) {
        const start = endOfLine(sql, offset) + 1
        const end = search(sql, /(?<=\n)\\\.\r?(?![^\n])/g, start)?.index
        if (end === undefined)
          fail(open.offset, 'the rows of this COPY never end.', 'end them with a line that holds only \\.')
        statements.push({ ...statement, data: { text: sql.slice(start, end), offset: start } })
        tokens.lastIndex = endOfLine(sql, end as number)
      } else statements.push(statement)
      open = undefined
    } else {
      if (token !== '/*') (open ??= new OpenStatement(offset)).add(token.toLowerCase())
      tokens.lastIndex =
        endOf(token, sql, tokens.lastIndex) ?? fail(offset, `${token} opens here and is never closed.`, 'close it.')
    }
  }
  return open ? [...statements, { text: sql.slice(open.offset), offset: open.offset }] : statements
}

/** Follows the parentheses and `BEGIN ATOMIC` blocks, in which a semicolon ends nothing. */
class OpenStatement {
  readsData = false
  #head = ''
  #previous = ''
  #parentheses = 0
  #blocks = 0

  constructor(readonly offset: number) {}

  get isNested(): boolean {
    return this.#parentheses > 0 || this.#blocks > 0
  }

  add(token: string): void {
    if (this.#head.length < 30) this.#head += `${token} `
    if (token === '(') this.#parentheses++
    else if (token === ')') this.#parentheses--
    else if (token === 'atomic' && this.#previous === 'begin' && ROUTINE.test(this.#head)) this.#blocks++
    else if (token === 'case' && this.#blocks > 0) this.#blocks++
    else if (token === 'end' && this.#blocks > 0) this.#blocks--
    else if (token === 'stdin' && this.#previous === 'from') this.readsData = this.#head.startsWith('copy ')
    this.#previous = token
  }
}

/** Where the string, name or comment that `token` opens ends. Any other token ends at `from`. */
function endOf(token: string, sql: string, from: number): number | undefined {
  if (token === "'" || token === '"' || (token[0] === '$' && token.length > 1)) {
    const closing = sql.indexOf(token, from)
    return closing === -1 ? undefined : closing + token.length
  }
  const marks = token === '/*' ? /\/\*|\*\//g : token.endsWith("'") ? /\\[^]|''?/g : undefined
  if (!marks) return from
  let depth = 1
  for (let mark = search(sql, marks, from); mark; mark = marks.exec(sql)) {
    if (mark[0] === '/*') depth++
    if ((mark[0] === '*/' || mark[0] === "'") && --depth === 0) return marks.lastIndex
  }
  return undefined
}

function search(sql: string, expression: RegExp, from: number): RegExpExecArray | null {
  expression.lastIndex = from
  return expression.exec(sql)
}

function endOfLine(sql: string, from: number): number {
  const end = sql.indexOf('\n', from)
  return end === -1 ? sql.length : end
}

function refusalOf(line: string): [problem: string, fix: string] {
  const [command] = line.split(/\s/, 1)
  return [
    `${command} is a command of psql, and not SQL.`,
    command === '\\connect' || command === '\\c'
      ? 'remove it, or dump one database without --create.'
      : `remove it, or run the file with migrate: 'psql -v ON_ERROR_STOP=1 -f FILE "$DATABASE_URL"'.`,
  ]
}
