// One shop for all workers to share: a PostgreSQL server, its migration and the web application.
import { execFile, execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chown, mkdtemp, readFile, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import pg from 'pg'
import { serve } from './server.cjs'

/** Resolves to the function that stops it all. */
export async function startShop(): Promise<() => Promise<void>> {
  const { folder, stop } = await startPostgres()
  const pool = new pg.Pool({ host: folder, user: 'postgres' })
  await pool.query(await readFile(join(__dirname, 'schema.sql'), 'utf8'))
  const server = await serve(pool, process.env.SHOP_PORT)
  return async () => {
    server.close().closeAllConnections()
    await pool.end()
    await stop()
  }
}

async function startPostgres(): Promise<{ folder: string; stop(): Promise<void> }> {
  const folder = await mkdtemp(join(tmpdir(), 'bench-postgres-'))
  // PostgreSQL refuses to run as root.
  const nobody = (kind: string) => Number(execFileSync('id', [kind, 'nobody']))
  const owner = process.getuid?.() === 0 ? { uid: nobody('-u'), gid: nobody('-g') } : undefined
  if (owner) await chown(folder, owner.uid, owner.gid)
  const program = (name: string) => join(String(process.env.POSTGRES_BIN), name)
  const options = { cwd: folder, ...owner }
  await promisify(execFile)(program('initdb'), ['-D.', '-Atrust', '-Upostgres', '--no-sync', '--locale=C'], options)
  const server = spawn(program('postgres'), ['-D.', '-h', '', '-k', folder, '-F'], options)
  await new Promise((resolve) =>
    server.stderr.on('data', (line) => String(line).includes('ready to accept') && resolve(line)),
  )
  return {
    folder,
    async stop() {
      server.kill('SIGTERM')
      await once(server, 'exit')
      await rm(folder, { recursive: true })
    },
  }
}
