// The system under test and its client, which both sides share.
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'

export const USUAL_TAX = 20

export async function startShop(port = 0) {
  const totals = new Map<string, number>()
  let tax = USUAL_TAX
  const server = createServer(({ method, url = '' }, response) => {
    const [, kind, id = '', price] = url.split('/')
    let answer: unknown = null
    if (kind === 'tax') tax = Number(id)
    else if (method === 'DELETE') totals.delete(id)
    else if (!id) totals.set((answer = randomUUID()), 0)
    else if (price) totals.set(id, (totals.get(id) ?? NaN) + Number(price))
    else answer = ((totals.get(id) ?? NaN) * (100 + tax)) / 100
    response.end(JSON.stringify(answer))
  })
  await once(server.listen(port, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop: async () => void (await once(server.close(), 'close')),
  }
}

export function clientFor(url: string) {
  const call = async <T>(method: string, path: string) => (await fetch(`${url}/${path}`, { method })).json() as T
  return {
    createAccount: () => call<string>('POST', 'accounts'),
    deleteAccount: (id: string) => call('DELETE', `accounts/${id}`),
    order: (id: string, price: number) => call('POST', `accounts/${id}/${price}`),
    total: (id: string) => call<number>('GET', `accounts/${id}`),
    setTax: (percent: number) => call('PUT', `tax/${percent}`),
  }
}
