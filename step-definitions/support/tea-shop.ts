// The service under test. It knows nothing of Cucumber or of the container.
import { createServer, type Server } from 'node:http'
import { json } from 'node:stream/consumers'

export interface Line {
  tea: string
  amount: number
}

const PRICES = new Map([
  ['sencha', 5],
  ['oolong', 7],
])

export function createTeaShop(): Server {
  const baskets = new Map<string, number>()
  const answer = (path: string | undefined, customer: string, { tea, amount }: Line): [number, object] => {
    const total = baskets.get(customer)
    if (path === '/checkout')
      return baskets.delete(customer) ? [200, { total }] : [409, { error: 'the basket is empty' }]
    const price = PRICES.get(tea)
    if (price === undefined) return [404, { error: `we do not sell ${tea}` }]
    baskets.set(customer, (total ?? 0) + price * amount)
    return [200, {}]
  }
  return createServer(async (request, response) => {
    const [status, body] = answer(request.url, String(request.headers['x-customer']), (await json(request)) as Line)
    response.writeHead(status).end(JSON.stringify(body))
  })
}
