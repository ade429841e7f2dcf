// Fills the template: the user's migration, then the SQL files, then the journal.
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import type { Client } from 'pg'
import { mask, ScenarioScopeError } from '../../../index'
import { Child } from '../../shared/processes/child'
import { maskCommand } from '../../shared/mask-command'
import { now, SHARE_OF_START_TIMEOUT, within } from '../../shared/timers'
import { warn } from '../../shared/warn'
import { installJournal, JOURNAL_FORMAT, prepareToRewind } from '../journal/install'
import { Relations } from '../journal/relations'
import { compact } from '../journal/storage'
import { messageOf, NO_LIMITS, PgSession, type Pg } from '../session'
import type { PostgresSettings } from '../settings'
import { finishBy } from './finish-by'
import { findFiles } from './find-files'
import { runSqlFile } from './run-sql'
import { readSql } from './sql-text'

const FUNCTION = 'The function "migrate" of definePostgres'
const READS_CLOCK =
  /\b(?:(?:now|\w+_timestamp)\s*\(|current_(?:date|time)|localtime|new Date\(\))|'(?:now|today|tomorrow|yesterday)'/i
/** In milliseconds. Rows that are dated from the clock, such as a token that lasts an hour, are kept no longer than this. */
const LIFE_OF_DATED_ROWS = 10 * 60_000

export class Migration {
  /** The same for each version of this declaration's files. */
  readonly owner: string
  /** Stands for all that goes into the result. Without `inputs`, a migration's result cannot be known. */
  readonly key: string | undefined
  readonly #files: readonly string[]
  readonly #deadline: number

  constructor(
    private readonly pg: Pg,
    private readonly settings: PostgresSettings,
    startTimeout: number,
  ) {
    this.#deadline = now() + startTimeout * SHARE_OF_START_TIMEOUT
    const { migrate, sql, inputs, ordinal } = settings
    this.#files = findFiles('sql', sql)
    this.owner = hashOf([process.cwd(), ordinal, sql, inputs])
    const inputFiles = findFiles('inputs', inputs)
    const contents = [...this.#files.map(readSql), ...inputFiles.map((file) => readFileSync(file, 'latin1'))]
    const isDated = [READS_CLOCK, /\binsert\b/i].every((sign) => contents.some((text) => sign.test(text)))
    const period = isDated && Math.floor(Date.now() / LIFE_OF_DATED_ROWS)
    if (!migrate || inputs.length > 0)
      this.key = hashOf([
        JOURNAL_FORMAT,
        migrate && [this.owner, String(migrate), inputFiles],
        contents.map(hashOf),
        period,
      ])
  }

  /** `url` is that of the empty `database`. */
  async run(url: string, database: string): Promise<void> {
    const { pg } = this
    const { migrate } = this.settings
    const inTime = (work: Promise<unknown>, subject: string): Promise<void> => finishBy(this.#deadline, work, subject)
    if (typeof migrate === 'function')
      await closingConnections(pg, database, () => inTime(callMigrate(migrate, url), FUNCTION))
    else if (migrate) await runCommand(migrate, url, this.#deadline)
    // Each file gets its own session, so that it has what an earlier one has set for the whole database.
    for (const file of this.#files)
      await PgSession.during(pg, url, (session) => inTime(runSqlFile(pg, session, file), `The SQL file ${file}`))
    await PgSession.during(pg, url, async (session) => {
      await session.rows(NO_LIMITS)
      await prepareToRewind(session)
      const tables = (await Relations.read(session)).all.filter(({ kind, hidden }) => kind === 'r' && hidden === 'f')
      if (migrate && tables.length === 0)
        warn('The option "migrate" of definePostgres made no table.\nFix: make it use the URL that it is given.')
      await installJournal(session)
      const readable =
        "SELECT oid FROM pg_class WHERE relkind = 'r' AND pg_has_role(relowner, 'USAGE') AND pg_relation_size(oid) > 0"
      const filled = new Set(await session.column(readable))
      await compact(
        session,
        tables.flatMap(({ oid, name }) => (filled.has(oid) ? name : [])),
      )
      await session.rows('VACUUM (FREEZE)')
    })
  }
}

export function hashOf(content: unknown): string {
  return createHash('sha256')
    .update(typeof content === 'string' ? content : JSON.stringify(content))
    .digest('hex')
    .slice(0, 16)
}

async function runCommand(command: string | readonly string[], url: string, deadline: number): Promise<void> {
  const child = new Child({ command, env: { DATABASE_URL: url } })
  const subject = `The migration \`${maskCommand(command)}\``
  const output = (): string => child.tail() && ` Its last output:\n${child.tail()}`
  await finishBy(deadline, child.ended, subject, output).finally(() => child.stop())
  if (child.succeeded) return
  throw new ScenarioScopeError(
    `${subject} ${child.ending}.${output()}`,
    'correct it. It gets an empty database as DATABASE_URL.',
  )
}

async function callMigrate(migrate: (url: string) => unknown, url: string): Promise<void> {
  try {
    await migrate(url)
  } catch (cause) {
    const fix = 'correct it. It gets the URL of an empty database.'
    throw new ScenarioScopeError(`${FUNCTION} failed: ${mask(messageOf(cause))}`, fix, { cause })
  }
}

/**
 * A database cannot be copied while it has a connection, and `drizzle(url)` leaves a pool that nobody can close. If the
 * server cut its connections, that pool would end the process. So we note them as they are made, and end them politely.
 */
async function closingConnections(pg: Pg, database: string, migrate: () => unknown): Promise<void> {
  const clients = new Set<Client>()
  const { prototype } = pg.Client
  const original = prototype.connect
  const noting = function (this: Client, ...args: unknown[]): unknown {
    if (this.database === database) clients.add(this)
    return Reflect.apply(original, this, args)
  } as typeof original
  prototype.connect = noting
  try {
    await migrate()
  } finally {
    if (prototype.connect === noting) prototype.connect = original
    await within(1000, Promise.allSettled([...clients].map((client) => client.end())))
  }
}
