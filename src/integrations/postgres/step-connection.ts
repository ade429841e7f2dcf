// The connection behind `query`. It is one and not a pool, so that BEGIN, SET and COMMIT in separate calls work.
import { AsyncResource } from 'node:async_hooks'
import type { Client } from 'pg'
import { DefinitionError } from '../../index'
import { within } from '../shared/timers'
import { codeOf, connect, type Pg } from './session'
import { Turns } from './turns'

const IN_TRANSACTION = '25001'
const IN_FAILED_TRANSACTION = '25P02'
/** In milliseconds. */
const TIME_TO_FINISH = 2000

interface OpenConnection {
  readonly client: Client
  readonly pid: string
}

export class StepConnection {
  #open: OpenConnection | undefined
  #turns = new Turns()
  #wasUsed = false
  /** pg remembers the named statements of a connection, and would not notice that the server has forgotten them. */
  #hasNamedStatement = false
  readonly #newClient: () => Promise<Client>

  constructor(pg: Pg, url: string) {
    // The socket belongs to the worker's bean, and not to the scenario that first sends a query.
    this.#newClient = AsyncResource.bind(() => connect(pg, url))
  }

  query(...args: unknown[]): Promise<unknown> | undefined {
    const callback =
      typeof args.at(-1) === 'function' ? (args.pop() as (error: unknown, result?: unknown) => void) : undefined
    const { name, submit } = Object(args[0]) as { name?: string; submit?: unknown }
    if (submit)
      throw new DefinitionError('query takes no cursor or stream.', 'open a pg.Client of your own on the url.')
    this.#wasUsed = true
    this.#hasNamedStatement ||= Boolean(name)
    const turns = this.#turns
    const result = turns.take(async () => {
      const { client } = this.#open ?? (await this.#connect(turns))
      if (turns !== this.#turns) throw new Error('The scenario ended before this query was sent.')
      return (Reflect.apply(client.query, client, args) as Promise<unknown>).catch((cause: unknown) => {
        throw turns === this.#turns ? cause : new Error('The scenario ended before this query did.', { cause })
      })
    })
    if (!callback) return result
    result.then((value) => callback(null, value), callback)
    return undefined
  }

  /** Gives the queries that nobody has awaited a moment, so that they end with their own result and not by our doing. */
  async letFinish(): Promise<void> {
    if (this.#turns.isBusy) await within(TIME_TO_FINISH, this.#turns.settled)
  }

  /** Ends what the scenario has left on the connection: a running query, a transaction, settings and temporary tables. */
  async reset(terminate: (pid: string) => Promise<void>): Promise<void> {
    const open = this.#open
    const isBusy = this.#turns.isBusy
    if (!this.#wasUsed) return
    this.#turns = new Turns()
    this.#wasUsed = false
    if (!open) return
    if (!isBusy && !this.#hasNamedStatement && (await discardSession(open.client))) return
    await terminate(open.pid)
    await this.close()
  }

  async close(): Promise<void> {
    const open = this.#open
    this.#open = undefined
    this.#hasNamedStatement = false
    await open?.client.end()
  }

  async #connect(turns: Turns): Promise<OpenConnection> {
    const client = await this.#newClient()
    const open = { client, pid: String((await client.query('SELECT pg_backend_pid()::text AS pid')).rows[0].pid) }
    client.on('end', () => this.#open === open && (this.#open = undefined))
    if (turns === this.#turns) this.#open = open
    else await client.end()
    return open
  }
}

async function discardSession(client: Client): Promise<boolean> {
  try {
    await client.query('DISCARD ALL').catch(async (error: unknown) => {
      if (codeOf(error) !== IN_TRANSACTION && codeOf(error) !== IN_FAILED_TRANSACTION) throw error
      await client.query('ROLLBACK')
      await client.query('DISCARD ALL')
    })
    return true
  } catch {
    return false
  }
}
