// The web application, the same for every contender. It runs in the caller's process, or as a program.
const { once } = require('node:events')
const { createServer } = require('node:http')
const { text } = require('node:stream/consumers')
const pg = require('pg')

const TOTAL = `SELECT coalesce(sum(price), 0) * (100 + (SELECT tax FROM settings)) / 100 AS total
  FROM orders JOIN products ON name = product WHERE account = $1`
const QUERIES = {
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

async function serve(pool, port) {
  const answer = async (request) => {
    await text(request)
    const [, resource, ...parameters] = request.url.split('/')
    const query = QUERIES[`${request.method} ${resource}`]
    return query ? JSON.stringify((await pool.query(query, parameters)).rows[0] ?? {}) : PAGE
  }
  const server = createServer(async (request, response) => {
    response.setHeader('content-type', 'text/html').end(await answer(request))
  })
  await once(server.listen(Number(port), '127.0.0.1'), 'listening')
  return server
}

module.exports = { serve }
if (require.main === module) serve(new pg.Pool({ connectionString: process.env.DATABASE_URL }), process.env.PORT)
