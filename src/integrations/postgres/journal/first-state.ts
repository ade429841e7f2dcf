// Makes the present state of a database the one that every rewind goes back to.
import { ScenarioScopeError } from '../../../index'
import { identifier, type PgSession } from '../session'
import { fingerprintQuery } from './fingerprint'
import { installJournal } from './install'
import { listOf, Relations } from './relations'
import { Sequences } from './sequences'
import { noteFirstFiles, readStatus, type DatabaseStatus } from './status'
import { compact } from './storage'

const EVENT_TRIGGER = "SELECT 1 FROM pg_event_trigger WHERE evtname = 'scenario_scope' AND evtenabled = 'A'"

export interface JournalSessions {
  readonly main: PgSession
  /** Sequences are read and set on this one, while the other works on the tables. */
  readonly side: PgSession
}

export interface FirstState extends Pick<DatabaseStatus, 'largeObjects' | 'settings'> {
  readonly relations: Relations
  readonly sequences: Sequences
  readonly schemaQuery: string
  readonly schema: string | undefined
  readonly largeObjectContent: string | undefined
  /** Only a superuser can have an event trigger. Otherwise the schema is compared each time. */
  readonly hearsOfDdl: boolean
  /** Transactions that have been open since before the first scenario, such as a wait for an advisory lock. */
  readonly standing: readonly string[]
}

/** With `previous`, a service has started since, and may have made and filled tables. */
export async function markFirstState(
  { main: session, side }: JournalSessions,
  keep: readonly string[],
  previous: FirstState | undefined,
): Promise<FirstState> {
  const { transactions } = previous
    ? await readStatus(session, ({ id }) => !previous.standing.includes(id))
    : { transactions: [] }
  const relations = await Relations.read(session)
  const kept = relations.keptBy(keep)
  const tracked = relations.all.filter(({ oid }) => !kept.has(oid))
  const unseen = tracked.filter(({ hidden }) => hidden === 't').map(({ name }) => name)
  await demandRights(session, await installJournal(session, kept), 'does not own', 'SUPERUSER')
  await demandRights(session, unseen, 'cannot see all rows of', 'BYPASSRLS')
  if (previous) {
    const written = new Set(await session.column('SELECT DISTINCT rel FROM scenario_scope.journal'))
    const touched = tracked.filter(
      ({ oid, kind }) => kind === 'r' && (written.has(oid) || !previous.relations.has(oid)),
    )
    const names = touched.map(({ name }) => name)
    await compact(session, names)
  }
  await session.rows('DELETE FROM scenario_scope.journal')
  await noteFirstFiles(session)
  const sequences = await Sequences.read(
    side,
    tracked.flatMap(({ oid, kind, name, cache }) => (kind === 'S' ? { oid, name, isCached: cache !== '1' } : [])),
  )
  const { largeObjects, settings } = await readStatus(session, () => false)
  const schemaQuery = await fingerprintQuery(session)
  return {
    ...{ relations, sequences, largeObjects, settings, schemaQuery },
    schema: await session.value(schemaQuery),
    largeObjectContent: await contentOfLargeObjects(session, largeObjects),
    hearsOfDdl: (await session.rows(EVENT_TRIGGER)).length > 0,
    standing: [...(previous?.standing ?? []), ...transactions.map(({ id }) => id)],
  }
}

export async function contentOfLargeObjects(session: PgSession, oids: readonly string[]): Promise<string | undefined> {
  const hashes = "string_agg(oid || md5(lo_get(oid)), '' ORDER BY oid)"
  return oids.length > 0
    ? session.value(`SELECT ${hashes} FROM pg_largeobject_metadata WHERE oid = ANY($1)`, [oids])
    : undefined
}

async function demandRights(session: PgSession, tables: readonly string[], lack: string, right: string): Promise<void> {
  if (tables.length === 0) return
  const role = identifier((await session.value('SELECT current_user')) as string)
  throw new ScenarioScopeError(
    `The role ${role} ${lack} ${listOf(tables)}, so it cannot undo changes there.`,
    `list that in the option "keep", or have a superuser run: ALTER ROLE ${role} ${right};`,
  )
}
