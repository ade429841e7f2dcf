// HTTP objects in a failed scenario's report. Playwright's need a browser, and are in test/libraries.
import { once } from 'node:events'
import { createServer, request } from 'node:http'
import { PassThrough } from 'node:stream'
import axios from 'axios'
import { expect } from 'chai'
import supertest from 'supertest'
import { rejection } from '../support/helpers'
import { rendered } from '../support/story'

describe('the story shows', () => {
  const HEADERS = { 'content-type': 'application/json', 'set-cookie': '***' }
  let server, base, received
  before(async () => {
    server = createServer((incoming, response) => {
      received = incoming
      const type = { '/text': 'text/plain', '/image': 'image/png' }[incoming.url] ?? 'application/json'
      response.writeHead(incoming.url === '/gone' ? 410 : 200, { 'content-type': type, 'set-cookie': 'a=b' })
      response.end('{"total":12}')
    })
    await once(server.listen(0, '127.0.0.1'), 'listening')
    base = `http://127.0.0.1:${server.address().port}`
  })
  after(() => server.close().closeAllConnections())

  it('an axios response with its request', async () => {
    const client = axios.create({ baseURL: `${base}/v1/`, proxy: false, headers: { Authorization: 'open sesame' } })
    const { headers, requestHeaders, ...rest } = rendered(await client.post('/orders', 'tea', { params: { page: 1 } }))
    expect(rest).to.eql({
      method: 'POST',
      url: `${base}/v1/orders`,
      params: { page: 1 },
      status: 200,
      body: { total: 12 },
      requestBody: 'tea',
    })
    expect(headers).to.include(HEADERS)
    expect(requestHeaders).to.include({ Authorization: '***' })
  })

  it('the URL that axios made of a base and a path', async () => {
    const urlOf = async (config) => rendered(await axios({ proxy: false, ...config })).url
    expect(await urlOf({ baseURL: base, url: 'a/b' })).to.equal(`${base}/a/b`)
    expect(await urlOf({ baseURL: `${base}/unused`, url: `${base}/a` })).to.equal(`${base}/a`)
    expect(await urlOf({ baseURL: base })).to.equal(`${base}/`)
  })

  it('an axios error, with or without a response', async () => {
    expect(rendered(await rejection(axios.get(`${base}/gone`, { proxy: false })))).to.deep.include({
      message: 'Request failed with status code 410',
      code: 'ERR_BAD_REQUEST',
      method: 'GET',
      url: `${base}/gone`,
      status: 410,
      body: { total: 12 },
    })
    const cancelled = await rejection(axios.get('/orders', { signal: AbortSignal.abort() }))
    expect(rendered(cancelled)).to.include({ code: 'ERR_CANCELED' }).and.not.to.have.property('status')
  })

  it('a supertest request, and its response with whichever body was read', async () => {
    const sent = supertest(base).put('/orders').set('Cookie', 'a=b').send({ item: 'tea' })
    const requestHeaders = { Cookie: '***', 'Content-Type': 'application/json' }
    const common = { method: 'PUT', url: `${base}/orders` }
    expect(rendered(sent)).to.eql({ ...common, headers: requestHeaders, body: { item: 'tea' } })
    const { headers, ...rest } = rendered(await sent)
    expect(rest).to.eql({ ...common, status: 200, body: { total: 12 }, requestHeaders, requestBody: { item: 'tea' } })
    expect(headers).to.include(HEADERS)
    expect(rendered(await supertest(base).get('/text')).body).to.equal('{"total":12}')
    expect(rendered(await supertest(base).get('/image')).body).to.equal('[12 bytes]')
  })

  it('a fetch request and response, and leaves the body to the test', async () => {
    const sent = new Request(`${base}/orders`, { method: 'DELETE', headers: { cookie: 'a=b' } })
    expect(rendered(sent)).to.eql({ method: 'DELETE', url: `${base}/orders`, headers: { cookie: '***' } })
    const response = await fetch(sent)
    const { headers, ...rest } = rendered(response)
    expect([rest, await response.json()]).to.eql([{ url: `${base}/orders`, status: 200 }, { total: 12 }])
    expect(headers).to.include(HEADERS)
  })

  it("Node's own messages, and only the kind of any other stream", async () => {
    const sent = request(`${base}/gone`, { method: 'PATCH', headers: { cookie: 'a=b' } }).end()
    const [response] = await once(sent, 'response')
    const exchange = { method: 'PATCH', url: '/gone' }
    expect(rendered(response.resume())).to.include({ ...exchange, status: 410 })
    for (const message of [sent, received]) {
      const { headers, ...rest } = rendered(message)
      expect([rest, headers.cookie]).to.eql([exchange, '***'])
    }
    expect(rendered(new PassThrough())).to.equal('[PassThrough]')
  })

  it('what only resembles one of those as it is', () => {
    for (const value of [
      { status: 1, headers: 2, data: 3, more: 4 },
      { method: 'card', url: '/', more: 4 },
    ])
      expect(rendered(value)).to.eql(value)
    const error = Object.assign(new Error('No', { cause: 'why' }), { config: 'a.yml' })
    expect(rendered(error)).to.eql({ message: 'No', config: 'a.yml', cause: 'why' })
  })
})
