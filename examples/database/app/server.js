// A tea shop: an API, a page and a background job. It knows nothing of the tests.
const { join } = require('node:path')
const express = require('express')
const pg = require('pg')
const { sendConfirmations } = require('./confirmations')
const { hash, matches } = require('./passwords')

const { PORT, DATABASE_URL, SMTP_URL } = process.env
const db = new pg.Pool({ connectionString: DATABASE_URL })
const app = express().use(express.json(), express.static(join(__dirname, 'public')))

app.get('/health', async (_request, response) => {
  await db.query('SELECT 1')
  response.send('ok')
})

app.post('/api/customers', async ({ body: { name, email, password } }, response) => {
  const { rowCount } = await db.query(
    'INSERT INTO customers (name, email, password_hash) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING',
    [name, email, await hash(password)],
  )
  if (rowCount === 0) return response.status(409).json({ error: 'That address has an account' })
  response.status(201).json({ name, email })
})

app.post('/api/sessions', async ({ body: { email, password } }, response) => {
  const [customer] = (await db.query('SELECT * FROM customers WHERE email = $1', [email])).rows
  if (!customer || !(await matches(password, customer.password_hash)))
    return response.status(401).json({ error: 'Wrong address or password' })
  const { rows } = await db.query('INSERT INTO sessions (customer_id) VALUES ($1) RETURNING token', [customer.id])
  response.status(201).json(rows[0])
})

app.use('/api/orders', async (request, response, next) => {
  const token = request.get('authorization')?.replace('Bearer ', '')
  const [session] = (await db.query('SELECT customer_id FROM sessions WHERE token::text = $1', [token])).rows
  if (!session) return response.status(401).json({ error: 'Please log in' })
  response.locals.customer = session.customer_id
  next()
})

app.get('/api/orders', async (_request, response) => {
  const { rows } = await db.query('SELECT id, tea, packs, total FROM orders WHERE customer_id = $1 ORDER BY id', [
    response.locals.customer,
  ])
  response.json(rows)
})

app.post('/api/orders', async ({ body: { tea, packs } }, response) => {
  if (!Number.isInteger(packs) || packs < 1) return response.status(422).json({ error: 'packs must be 1 or more' })
  const { rows } = await db.query(
    `WITH taken AS (UPDATE teas SET stock = stock - $3 WHERE name = $2 AND stock >= $3 RETURNING price),
       placed AS (
         INSERT INTO orders (customer_id, tea, packs, total) SELECT $1, $2, $3, price * $3 FROM taken RETURNING id
       )
     INSERT INTO confirmations (order_id) SELECT id FROM placed RETURNING order_id AS id`,
    [response.locals.customer, tea, packs],
  )
  if (rows.length === 0) return response.status(409).json({ error: `Not enough ${tea} in stock` })
  response.status(201).json(rows[0])
})

app.use((error, _request, response, _next) => {
  console.error(error.stack)
  response.status(500).json({ error: 'Something went wrong' })
})

app.listen(PORT, '127.0.0.1', (error) => {
  if (error) throw error
  sendConfirmations(db, SMTP_URL)
})
