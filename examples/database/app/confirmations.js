// The background job. It mails a confirmation of each order, and tries again a second after a failure.
const { setTimeout: sleep } = require('node:timers/promises')
const { createTransport } = require('nodemailer')

const TAKE_DUE = `UPDATE confirmations SET attempts = attempts + 1, due_at = now() + interval '1 second'
  FROM orders JOIN customers ON customers.id = customer_id
  WHERE orders.id = order_id AND due_at <= now()
  RETURNING order_id, email, tea, packs`

async function sendConfirmations(db, smtpUrl) {
  const mailer = createTransport(smtpUrl)
  for (;;) {
    try {
      for (const order of (await db.query(TAKE_DUE)).rows) {
        await mailer.sendMail({
          from: 'shop@example.com',
          to: order.email,
          subject: `Order ${order.order_id} is confirmed`,
          text: `${order.packs} packs of ${order.tea} are on their way.`,
        })
        await db.query('DELETE FROM confirmations WHERE order_id = $1', [order.order_id])
        console.log(`Confirmed order ${order.order_id}`)
      }
    } catch (error) {
      console.error(`A confirmation failed: ${error.message}`)
    }
    await sleep(50)
  }
}

module.exports = { sendConfirmations }
