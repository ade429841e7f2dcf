import { execFile, execFileSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { chown, mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { Component, PostConstruct, PreDestroy, value } from 'cucumber-scenario-scope'
import { Client } from 'pg'

export const MIGRATION = 'CREATE TABLE IF NOT EXISTS example_members (name text NOT NULL)'

/** One server for the whole run, on a socket in its own folder. */
@Component({ scope: 'run', inject: [value<string>('binaries'), value<string>('databaseUrl')] })
export class Postgres {
  #folder = ''
  #databases = 0

  constructor(
    private readonly binaries: string,
    private readonly givenUrl: string,
  ) {}

  @PostConstruct()
  async start(): Promise<void> {
    if (this.givenUrl) await execute(this.givenUrl, MIGRATION)
    if (!this.binaries) return
    this.#folder = await mkdtemp(join(tmpdir(), 'example-postgres-'))
    if (OWNER) await chown(this.#folder, OWNER.uid, OWNER.gid)
    await this.#run('initdb', '--auth=trust', '--username=postgres', '--no-sync', '--encoding=UTF8', '--locale=C')
    await this.#run('pg_ctl', 'start', '--log=log', `--options=-h '' -k '${this.#folder}' -F`)
    await this.#administer('CREATE DATABASE migrated')
    await execute(this.#url('migrated'), MIGRATION)
  }

  /** The URL of a migrated database, or nothing where there is no server. */
  async createDatabase(): Promise<string> {
    if (!this.binaries) return this.givenUrl
    const name = `worker_${++this.#databases}`
    await this.#administer(`CREATE DATABASE ${name} TEMPLATE migrated`)
    return this.#url(name)
  }

  async setReadOnly(state: 'on' | 'off'): Promise<void> {
    await this.#administer(`ALTER SYSTEM SET default_transaction_read_only = ${state}`)
    await this.#administer('SELECT pg_reload_conf()')
    const sql = 'SELECT 1 WHERE current_setting($1) = $2'
    while (!(await execute(this.#url('postgres'), sql, 'default_transaction_read_only', state))) await sleep(5)
  }

  @PreDestroy()
  async stop(): Promise<void> {
    if (!this.#folder) return
    if (existsSync(join(this.#folder, 'postmaster.pid'))) await this.#run('pg_ctl', 'stop', '--mode=immediate')
    await rm(this.#folder, { recursive: true })
  }

  #url(database: string): string {
    return `postgres://postgres@/${database}?host=${encodeURIComponent(this.#folder)}`
  }

  #administer(sql: string): Promise<number> {
    return execute(`${this.#url('postgres')}&options=-cdefault_transaction_read_only%3Doff`, sql)
  }

  #run(program: string, ...args: string[]): Promise<unknown> {
    return promisify(execFile)(join(this.binaries, program), ['-D', '.', ...args], { cwd: this.#folder, ...OWNER })
  }
}

/** PostgreSQL refuses to run as root. */
const OWNER = process.getuid?.() === 0 ? { uid: idOfNobody('-u'), gid: idOfNobody('-g') } : undefined

function idOfNobody(kind: string): number {
  return Number(execFileSync('id', [kind, 'nobody']))
}

/** Gives the number of rows. */
async function execute(connectionString: string, sql: string, ...parameters: string[]): Promise<number> {
  const client = new Client({ connectionString })
  await client.connect()
  return (await client.query(sql, parameters).finally(() => client.end())).rowCount ?? 0
}
