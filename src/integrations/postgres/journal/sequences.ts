// Puts sequences back. An insert that is rolled back moves one and leaves nothing in the journal, so all are read.
import type { PgSession } from '../session'

export interface SequenceInfo {
  readonly oid: string
  readonly name: string
  readonly isCached: boolean
}

/** Reading a sequence locks it until the statement ends, and a server has room for only so many locks. */
const PER_STATEMENT = 500

const FIRST = 'unnest($1::oid[], $2::bigint[], $3::boolean[]) AS first (rel, value, is_called)'
const HAS_MOVED = 'pg_sequence_last_value(rel) IS DISTINCT FROM CASE WHEN is_called THEN value END'

type Batch = [oids: string, values: string, areCalled: string]

export class Sequences {
  private constructor(
    private readonly session: PgSession,
    private readonly batches: readonly Batch[],
    private readonly byOid: ReadonlyMap<string, SequenceInfo>,
  ) {}

  static async read(session: PgSession, sequences: readonly SequenceInfo[]): Promise<Sequences> {
    const batches: Batch[] = []
    for (let at = 0; at < sequences.length; at += PER_STATEMENT) {
      const part = sequences.slice(at, at + PER_STATEMENT)
      const results = await session.batch(part.map(({ name }) => `SELECT last_value, is_called FROM ${name}`))
      const listOf = (column: string): string => `{${results.map(({ rows }) => rows[0][column]).join()}}`
      batches.push([`{${part.map(({ oid }) => oid).join()}}`, listOf('last_value'), listOf('is_called')])
    }
    const read = new Sequences(session, batches, new Map(sequences.map((sequence) => [sequence.oid, sequence])))
    // No table is locked here, so an application that is already writing could get an id twice.
    if (sequences.some(({ isCached }) => isCached)) await read.#putBack(sequences)
    return read
  }

  async moved(): Promise<SequenceInfo[]> {
    const oids: string[] = []
    for (const batch of this.batches)
      oids.push(...(await this.session.column(`SELECT rel FROM ${FIRST} WHERE ${HAS_MOVED}`, batch, 'moved')))
    return oids.map((oid) => this.byOid.get(oid) as SequenceInfo)
  }

  async putBack(): Promise<void> {
    const hasCaches = [...this.byOid.values()].some(({ isCached }) => isCached)
    await this.#putBack(hasCaches ? await this.moved() : [])
  }

  async #putBack(moved: readonly SequenceInfo[]): Promise<void> {
    // Only a restart makes other connections forget the numbers that they have cached.
    await this.session.batch(moved.flatMap(({ name, isCached }) => (isCached ? `ALTER SEQUENCE ${name} RESTART` : [])))
    // The value of a sequence that was never called is costly to read, and cheap to set.
    const set = `SELECT count(setval(rel, value, is_called)) FROM ${FIRST} WHERE NOT is_called OR ${HAS_MOVED}`
    for (const batch of this.batches) await this.session.rows(set, batch, 'set')
  }
}
