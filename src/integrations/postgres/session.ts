// One connection of ours. It reads every value as text, so that the parsers which a suite gives to pg cannot affect it.
import type * as PgTypes from 'pg'

export type Pg = typeof PgTypes
export type TextRow = Record<string, string | null>

const AS_TEXT = { getTypeParser: () => String } as PgTypes.CustomTypesConfig
const CONNECT_LIMIT = 30_000

/** A role or a server may have limits of its own. */
export const NO_LIMITS = `
  SELECT pg_catalog.set_config(name, '0', false) FROM pg_catalog.pg_settings
  WHERE name IN ('statement_timeout', 'lock_timeout', 'idle_session_timeout', 'transaction_timeout')`

export class PgSession {
  private constructor(readonly client: PgTypes.Client) {}

  static async open(pg: Pg, url: string): Promise<PgSession> {
    return new PgSession(await connect(pg, url, { types: AS_TEXT }))
  }

  /** Opens a session for the length of `work`. */
  static async during<T>(pg: Pg, url: string, work: (session: PgSession) => Promise<T>): Promise<T> {
    const session = await PgSession.open(pg, url)
    try {
      return await work(session)
    } finally {
      await session.close()
    }
  }

  /** With a `name`, the statement is planned only once. */
  async rows<Row = TextRow>(text: string, values?: unknown[], name?: string): Promise<Row[]> {
    return (await this.client.query({ text, values, name })).rows as Row[]
  }

  /** The first column of each row. */
  async column(text: string, values?: unknown[], name?: string): Promise<string[]> {
    return (await this.rows(text, values, name)).map((row) => Object.values(row)[0] as string)
  }

  async value(text: string, values?: unknown[], name?: string): Promise<string | undefined> {
    return (await this.column(text, values, name))[0] ?? undefined
  }

  /** Sends several statements at once, and gives one result for each. */
  async batch(statements: readonly string[]): Promise<PgTypes.QueryResult[]> {
    return statements.length === 0 ? [] : [await this.client.query(statements.join(';\n'))].flat()
  }

  close(): Promise<void> {
    return this.client.end()
  }
}

export async function connect(pg: Pg, url: string, config: PgTypes.ClientConfig = {}): Promise<PgTypes.Client> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: CONNECT_LIMIT, ...config })
  // The next query reports a lost connection. Without a listener, the event would end the process.
  client.on('error', () => {})
  try {
    await client.connect()
  } catch (error) {
    void client.end()
    throw error
  }
  return client
}

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}

/** This form means the same whatever `standard_conforming_strings` is. */
export function literal(text: string): string {
  return `E'${text.replace(/['\\]/g, '$&$&')}'`
}

export function withDatabase(serverUrl: string, database: string): string {
  const [, server, query = ''] = /^([^/]*\/\/[^/?]*)[^?]*\??(.*)$/s.exec(serverUrl) ?? []
  // To some clients, such a parameter means more than the path does.
  const parameters = query.split('&').filter((parameter) => !/^(dbname=|database=|$)/.test(parameter))
  return `${server}/${database}${parameters.length > 0 ? '?' : ''}${parameters.join('&')}`
}

/** The SQLSTATE of a server's error, or the code of a system's. */
export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code
}

/** A refused connection to a name with several addresses is an error with a code and no message. */
export function messageOf(error: unknown): string {
  return (error as Error | undefined)?.message || codeOf(error) || String(error)
}
