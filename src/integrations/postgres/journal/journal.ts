// The way back to a database's first state. What cannot be undone in place is an error that says why.
import type { CustomTypesConfig } from 'pg'
import { mask } from '../../../index'
import { now } from '../../shared/timers'
import { codeOf, NO_LIMITS, PgSession, type Pg } from '../session'
import type { TableChanges } from '../types'
import { readChanges } from './changes'
import { DDL, type NetChange } from './entries'
import { contentOfLargeObjects, markFirstState, type FirstState, type JournalSessions } from './first-state'
import { prepareToRewind } from './install'
import { listOf, Relations } from './relations'
import { hasGap, MOST_ROWS, moveRows, type RowMove, type MovedTail } from './restore-rows'
import type { SequenceInfo } from './sequences'
import { acceptNewFiles, readStatus, showsWrites, type DatabaseStatus } from './status'
import { vacuum } from './storage'

/** Shorter than the server's wait before it looks for a deadlock, so that we give way and the application does not. */
const LOCK_WAIT = 200
const LOCK_PATIENCE = 2000
/** A gap before the first rows would take the next new row, so they are written again, but not for ever. */
const MOST_PASSES = 3
const BLOCKED = ['55P03', '40P01']
/** After this many entries, the journal is vacuumed too, and so is the storage of long values. */
const JOURNAL_SIZE = 500

/** Its methods must not overlap. */
export class DatabaseJournal {
  readonly #session: PgSession
  #first!: FirstState
  /** The journal's places that hold what a service of this scenario wrote as it started. */
  #hidden: string[] = []
  /** The application has written to these between scenarios, so they are locked whenever the sequences are set. */
  readonly #busyTables = new Set<string>()
  #entriesSinceVacuum = 0
  /** The last part of a rewind changes no row, so it runs while Cucumber moves on to the next scenario. */
  #tidying: Promise<void> | undefined

  private constructor(
    private readonly sessions: JournalSessions,
    private readonly keep: readonly string[],
  ) {
    this.#session = sessions.main
  }

  /** If it fails, dropping the database ends its connections. */
  static async open(pg: Pg, url: string, keep: readonly string[]): Promise<DatabaseJournal> {
    const open = async (): Promise<PgSession> => {
      const session = await PgSession.open(pg, url)
      await session.rows(NO_LIMITS)
      await prepareToRewind(session)
      return session
    }
    const [main, side] = await Promise.all([open(), open()])
    const journal = new DatabaseJournal({ main, side }, keep)
    await journal.markFirstState()
    return journal
  }

  get relations(): Relations {
    return this.#first.relations
  }

  async markFirstState(): Promise<void> {
    await this.#tidying
    this.#busyTables.clear()
    await this.#waitForLocks(5 * LOCK_PATIENCE)
    this.#first = await markFirstState(this.sessions, this.keep, this.#first)
    await this.#waitForLocks(LOCK_WAIT)
  }

  /** Leaves what has been written so far out of `changes`, until the next rewind undoes it. */
  async hideChanges(): Promise<void> {
    this.#hidden = await this.#session.column('SELECT ctid FROM scenario_scope.journal')
  }

  async changes(types: CustomTypesConfig): Promise<Record<string, TableChanges>> {
    const session = this.#session
    await this.#tidying
    const hasDdl = await session.value(`SELECT 1 FROM scenario_scope.journal WHERE rel = ${DDL} LIMIT 1`)
    return readChanges(session, hasDdl ? await Relations.read(session) : this.relations, this.#hidden, types)
  }

  /** Undoes everything. Returns the names of the tables that had changed. */
  async rewind(): Promise<string[]> {
    await this.#tidying
    return this.#undo(await this.#outwaitTransactions())
  }

  /** As `rewind`, but quicker where nothing has happened, and a transaction that only reads cannot make it fail. */
  async rewindIfWritten(): Promise<string[]> {
    const { sequences, largeObjects, hearsOfDdl } = this.#first
    // A sequence may have been dropped, so the journal is asked first.
    const look = async (): Promise<SequenceInfo[] | undefined> =>
      (await showsWrites(this.sessions.side, largeObjects.length)) ? undefined : sequences.moved()
    const [moved] = await Promise.all([look(), this.#tidying])
    if (moved?.length === 0 && hearsOfDdl) return []
    const names = new Set<string>()
    let status = await readStatus(this.#session, ({ hasWritten }) => hasWritten)
    do {
      for (const oid of tablesIn(status)) this.#busyTables.add(oid)
      for (const name of await this.#undo(status)) names.add(name)
      await this.#tidying
      status = await this.#outwaitTransactions()
      // A table that was not locked may have a row that took its id before the sequences were set.
    } while (tablesIn(status).some((oid) => !this.#busyTables.has(oid)))
    return names.size > 0 || !moved ? [...names] : moved.map(({ oid }) => this.relations.labelOf(oid))
  }

  /** Ends another connection of this database. */
  async terminate(pid: string): Promise<void> {
    await this.sessions.side.rows('SELECT pg_terminate_backend($1)', [pid])
  }

  async close(): Promise<void> {
    await Promise.all([this.sessions.main.close(), this.sessions.side.close()])
  }

  async #waitForLocks(time: number): Promise<void> {
    for (const session of [this.sessions.main, this.sessions.side]) await session.rows(`SET lock_timeout = ${time}`)
  }

  #outwaitTransactions(): Promise<DatabaseStatus> {
    return readStatus(this.#session, ({ id, hasWritten }) => hasWritten || !this.#first.standing.includes(id))
  }

  async #undo(status: DatabaseStatus): Promise<string[]> {
    this.#hidden = []
    const [open] = status.transactions
    if (open) {
      const statement = mask(open.statement).replace(/\s+/g, ' ').trim().slice(0, 100)
      throw new Error(`a transaction was left open, whose last statement is: ${statement}`)
    }
    await this.#checkSchema(status)
    const oids = [...new Set([...tablesIn(status), ...this.#busyTables])]
    if (oids.length > 0) await this.#undoRows(oids, status)
    else {
      this.#checkFiles(status, new Map())
      await this.#first.sequences.putBack()
    }
    const names = new Set(tablesIn(status).map((oid) => this.relations.labelOf(oid)))
    return [...names, ...((await this.#removeLargeObjects(status)) ? ['pg_largeobject'] : [])]
  }

  async #undoRows(oids: readonly string[], status: DatabaseStatus): Promise<void> {
    const [session, { relations, sequences }] = [this.#session, this.#first]
    const entries = Object.values(status.entries).reduce((sum, count) => sum + count, 0)
    if (entries > MOST_ROWS) throw new Error(`more than ${MOST_ROWS} rows were written`)
    const whileLocked = (changes: ReadonlyMap<string, NetChange>): Promise<void> => {
      this.#checkFiles(status, changes)
      return sequences.putBack()
    }
    const tables = new Map(oids.map((oid) => [oid, undefined]))
    const aside = await this.#move({ direction: 'aside', tables, whileLocked })
    await acceptNewFiles(session, Object.keys(status.firstFiles))
    await this.#moveBack(aside, MOST_PASSES)
    const names = oids.map((oid) => relations.nameOf(oid))
    const isThorough = (this.#entriesSinceVacuum += entries) > JOURNAL_SIZE
    if (isThorough) this.#entriesSinceVacuum = 0
    this.#tidying = isThorough
      ? vacuum(session, [...names, 'scenario_scope.journal'], 'with long values')
      : vacuum(session, names)
    // Whoever waits for it next gets the error.
    this.#tidying.catch(() => {})
  }

  async #moveBack(aside: ReadonlyMap<string, MovedTail>, passes: number): Promise<void> {
    if (aside.size === 0) return
    const placesOf = (tails: Iterable<[string, MovedTail]>): RowMove['tables'] =>
      new Map(Array.from(tails, ([oid, { from }]) => [oid, from]))
    // VACUUM cannot free the places of rows that an open transaction may still see.
    const { transactions } = await this.#outwaitTransactions()
    const back = await this.#move({ direction: 'back', tables: placesOf(aside) })
    const withGaps = [...back].filter(([oid, tail]) => hasGap(tail, aside.get(oid) as MovedTail))
    if (withGaps.length > 0 && passes > 1 && transactions.length === 0)
      await this.#moveBack(await this.#move({ direction: 'aside', tables: placesOf(withGaps) }), passes - 1)
  }

  /** The journal knows rows by their places, which hold only within one file. */
  #checkFiles({ firstFiles }: DatabaseStatus, changes: ReadonlyMap<string, NetChange>): void {
    for (const [oid, file] of Object.entries(firstFiles)) {
      if (changes.get(oid)?.truncatedFiles.includes(file)) continue
      if (!this.relations.has(oid))
        throw new Error('its journal, in the schema scenario_scope, was emptied or rewritten')
      throw new Error(`${this.relations.labelOf(oid)} was rewritten, as by VACUUM FULL or CLUSTER`)
    }
  }

  async #checkSchema({ entries, settings }: DatabaseStatus): Promise<void> {
    const first = this.#first
    if (settings !== first.settings) throw new Error('its settings were changed')
    if (first.hearsOfDdl && !entries[DDL]) return
    if (entries[DDL]) await this.#session.rows(`DELETE FROM scenario_scope.journal WHERE rel = ${DDL}`)
    // The query names the materialized views, so it fails if one has gone.
    const schema = await this.#session.value(first.schemaQuery, [], `schema ${first.schema}`).catch(() => undefined)
    if (schema !== first.schema) throw new Error('its schema or a materialized view was changed')
  }

  /** No trigger sees a large object, so there is no old content to put back. */
  async #removeLargeObjects({ largeObjects }: DatabaseStatus): Promise<boolean> {
    const [session, first] = [this.#session, this.#first]
    if ((await contentOfLargeObjects(session, first.largeObjects)) !== first.largeObjectContent)
      throw new Error('one of its first large objects was changed')
    const known = new Set(first.largeObjects)
    const added = largeObjects.filter((oid) => !known.has(oid))
    if (added.length > 0) await session.rows('SELECT count(lo_unlink(oid)) FROM unnest($1::oid[]) AS oid', [added])
    return added.length > 0
  }

  /** Tries again where the application holds a lock. */
  async #move(move: RowMove): Promise<Map<string, MovedTail>> {
    for (const deadline = now() + LOCK_PATIENCE; ;) {
      try {
        return await moveRows(this.#session, this.relations, move)
      } catch (error) {
        // The connection may be what has failed.
        await this.#session.rows('ROLLBACK').catch(() => {})
        if (!BLOCKED.includes(codeOf(error) ?? '')) throw error
        const tables = listOf([...move.tables.keys()].map((oid) => this.relations.labelOf(oid)))
        if (now() > deadline) throw new Error(`another connection keeps a lock on one of: ${tables}`, { cause: error })
      }
    }
  }
}

function tablesIn({ entries }: DatabaseStatus): string[] {
  return Object.keys(entries).filter((oid) => oid !== DDL)
}
