// Runs one SQL file, statement by statement.
import type { DatabaseError } from 'pg'
import { mask, ScenarioScopeError } from '../../../index'
import { codeOf, messageOf, type Pg, type PgSession } from '../session'
import { lineAt, readSql, withoutWayBack } from './sql-text'
import { statementsOf, type SqlStatement } from './statements'

/** pg always sends UTF-8, and the file has been decoded. */
const SETS_ENCODING = /^SET\s+(client_encoding|NAMES)\b/i
const OTHER_DATABASE = /^(CREATE|DROP)\s+DATABASE\b/i
const IS_DUMP = /^-- PostgreSQL database dump\s*$/m
/** A dump names the roles and the settings of the server that it came from, which this one may lack. */
const OPTIONAL_IN_DUMP =
  /^(SET |GRANT |REVOKE |ALTER DEFAULT PRIVILEGES |COMMENT ON (EXTENSION|SCHEMA) |ALTER [^;]* OWNER TO )/
const [UNDEFINED_OBJECT, NOT_PERMITTED] = ['42704', '42501']
const COPY_CHUNK = 1 << 20

interface CopyConnection {
  sendCopyFromChunk(chunk: Buffer): void
  endCopyFrom(): void
}

export async function runSqlFile(pg: Pg, session: PgSession, file: string): Promise<void> {
  const sql = withoutWayBack(readSql(file))
  const isDump = IS_DUMP.test(sql.slice(0, 1000))
  for (const statement of statementsOf(sql, file)) {
    const { text, offset, data } = statement
    if (SETS_ENCODING.test(text)) continue
    if (OTHER_DATABASE.test(text)) {
      throw new ScenarioScopeError(
        `${file}:${lineAt(sql, offset)}: this statement makes or drops a database, but the file runs in one that is made for it.`,
        'remove the statement, or dump without --create.',
      )
    }
    try {
      await (data ? copy(pg, session, text, data.text) : session.client.query(text))
    } catch (error) {
      const isLacking = codeOf(error) === UNDEFINED_OBJECT || codeOf(error) === NOT_PERMITTED
      if (!(isDump && isLacking && OPTIONAL_IN_DUMP.test(text))) throw failure(file, sql, statement, error)
    }
  }
  // Also undoes the file's settings, such as the empty search path of a dump.
  await session.client.query('DISCARD ALL').catch((error: unknown) => {
    if (codeOf(error) !== '25001') throw error
    throw new ScenarioScopeError(`${file} begins a transaction and does not end it.`, 'add COMMIT at its end.')
  })
}

function copy(pg: Pg, session: PgSession, text: string, data: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const handleCopyInResponse = (connection: CopyConnection): void => {
      const bytes = Buffer.from(data)
      for (let at = 0; at < bytes.length; at += COPY_CHUNK)
        connection.sendCopyFromChunk(bytes.subarray(at, at + COPY_CHUNK))
      connection.endCopyFrom()
    }
    const query = new pg.Query(text, (error) => (error ? reject(error) : resolve()))
    session.client.query(Object.assign(query, { handleCopyInResponse }))
  })
}

function failure(file: string, sql: string, { text, offset, data }: SqlStatement, error: unknown): ScenarioScopeError {
  const { position, where, detail, hint } = error as DatabaseError
  const row = Number(/^COPY .*?, line (\d+)/m.exec(where ?? '')?.[1])
  // The server counts characters, and JavaScript counts UTF-16 units.
  const within = position ? [...text].slice(0, Number(position) - 1).join('').length : 0
  const line = data && row ? lineAt(sql, data.offset) + row - 1 : lineAt(sql, offset + within)
  // A line is left out where the names by which its secrets are known may stand in another.
  const mayHideSecret = data && row ? true : text.includes('\n') && mask(text) !== text
  const source = mayHideSecret ? '' : mask(sql.split('\n', line).at(-1) ?? '').trim()
  const lines = [`${file}:${line}: ${messageOf(error)}`, source.length > 200 ? `${source.slice(0, 200)}…` : source]
  return new ScenarioScopeError(mask([...lines, detail, hint].filter(Boolean).join('\n  ')), 'correct that statement.')
}
