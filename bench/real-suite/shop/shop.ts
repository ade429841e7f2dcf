// The system under test, the same for every contender: a PostgreSQL server, its migration and a small web application.
import { execFile, execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chown, mkdtemp, rm } from 'node:fs/promises'
import { createServer, type IncomingMessage } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { promisify } from 'node:util'
import pg from 'pg'

const MIGRATION = `
  CREATE TABLE settings (tax int NOT NULL);
  INSERT INTO settings VALUES (20);
  CREATE TABLE products (name text PRIMARY KEY, price int NOT NULL);
  INSERT INTO products SELECT 'item' || n, 100 * (n % 50) FROM generate_series(1, 50000) n;
  CREATE TABLE accounts (id serial PRIMARY KEY, name text NOT NULL DEFAULT 'nobody');
  CREATE TABLE orders (account int REFERENCES accounts ON DELETE CASCADE, product text REFERENCES products)`
const TOTAL = `SELECT coalesce(sum(price), 0) * (100 + (SELECT tax FROM settings)) / 100 AS total
  FROM orders JOIN products ON name = product WHERE account = $1`
const QUERIES: Record<string, string> = {
  'POST accounts': 'INSERT INTO accounts DEFAULT VALUES RETURNING id',
  'GET accounts': 'SELECT name FROM accounts WHERE id = $1',
  'PUT accounts': 'UPDATE accounts SET name = $2 WHERE id = $1',
  'DELETE accounts': 'DELETE FROM accounts WHERE id = $1',
  'POST orders': 'INSERT INTO orders VALUES ($1, $2)',
  'GET orders': TOTAL,
  'PUT tax': 'UPDATE settings SET tax = $1',
}
const PAGE = `<label>Product <input></label> <button>Order</button> <output></output>
  <script>
    document.querySelector('button').onclick = async () => {
      const orders = '/orders/' + location.hash.slice(1)
      await fetch(orders + '/' + document.querySelector('input').value, { method: 'POST' })
      document.querySelector('output').textContent = 'Total ' + (await (await fetch(orders)).json()).total
    }
  </script>`

/** Resolves to the function that stops it all. */
export async function startShop(): Promise<() => Promise<void>> {
  const { folder, stop } = await startPostgres()
  const pool = new pg.Pool({ host: folder, user: 'postgres' })
  await pool.query(MIGRATION)
  const answer = async (request: IncomingMessage): Promise<string> => {
    await text(request)
    const [, resource, ...parameters] = String(request.url).split('/')
    const query = QUERIES[`${request.method} ${resource}`]
    return query ? JSON.stringify((await pool.query(query, parameters)).rows[0] ?? {}) : PAGE
  }
  const server = createServer(async (request, response) => {
    response.setHeader('content-type', 'text/html').end(await answer(request))
  })
  await once(server.listen(Number(process.env.SHOP_PORT), '127.0.0.1'), 'listening')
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
