// Real HTTP clients, in plain Cucumber steps: what is shown of their calls, and that recording changes none of them.
import { expect } from 'chai'
import { project, scenarios } from '../support/project'
import { awkwardServer, told } from './support'

// Each client gives the status, the body and its own account of the response. It posts `body` if there is one.
const CLIENTS = `
  const http = require('node:http'), { buffer } = require('node:stream/consumers'), { once } = require('node:events')
  const method = (body) => (body ? 'POST' : 'GET')
  const clients = {
    async fetch(url, body) {
      const response = await fetch(url, { method: method(body), body })
      return [response.status, Buffer.from(await response.arrayBuffer()), response.redirected]
    },
    async axios(url, data) {
      const options = { url, data, method: method(data), responseType: 'arraybuffer', validateStatus: null, proxy: false }
      const response = await require('axios')(options)
      return [response.status, response.data, Object.keys(response.request)]
    },
    async got(url, body) {
      const response = await require('got').default(url, { method: method(body), body, throwHttpErrors: false, retry: { limit: 0 } })
      return [response.statusCode, response.rawBody, response.complete]
    },
    async supertest(url, body) {
      const response = await require('supertest')(url)[body ? 'post' : 'get']('').redirects(1).responseType('blob').send(body)
      return [response.status, response.body, response.redirects]
    },
    async playwright(url, data) {
      const context = await require('playwright-core').request.newContext()
      try {
        const response = await context.fetch(url, { method: method(data), data })
        return [response.status(), await response.body(), response.url()]
      } finally {
        await context.dispose()
      }
    },
    async http(url, body) {
      const request = http.request(url, { method: method(body) })
      if (body) request.write(Buffer.from(body).toString('hex'), 'hex')
      const [response] = await once(request.end(), 'response')
      const seen = [Object.keys(request), Object.keys(response), response.readableFlowing, response.eventNames()]
      return [response.statusCode, await buffer(response), seen]
    },
  }
  configure({ evidence: process.env.EVIDENCE !== 'off' })
  cucumber.setDefaultTimeout(50_000)
  const digest = (bytes) => require('node:crypto').createHash('md5').update(bytes).digest('hex')
  cucumber.Given('{word} calls {word}', async (client, route) => {
    const body = route === 'echo' ? 'tea=thé&password=QZQZ' : undefined
    const outcome = await clients[client](process.env.SHOP + '/' + route, body).then(
      ([status, bytes, more]) => [status, digest(bytes), more],
      (error) => [error.name, error.code, error.message.split('\\n')[0], error.cause?.code],
    )
    record(JSON.stringify([client, route, outcome]))
  })
  cucumber.Given('it fails', () => assert.fail('no tea'))
`

const OTHER_WAYS = `
  cucumber.Given('fetch leaves an endless body', async () => {
    const reader = (await fetch(process.env.SHOP + '/endless')).body.getReader()
    for (let size = 0; size < 1e6; ) size += (await reader.read()).value.length
    await reader.cancel()
  })
  cucumber.Given('http never reads an endless body', async function () {
    const [response] = await once(http.get(process.env.SHOP + '/endless'), 'response')
    while (response.readableLength < response.readableHighWaterMark) await sleep(5)
    record(JSON.stringify([response.readableFlowing, response.readableLength < 500_000]))
    this.response = response
  })
  cucumber.After(function () { this.response?.destroy() })
  cucumber.Given('both abort', async () => {
    for (const start of [fetch, (url, options) => once(http.get(url, options), 'response')]) {
      // The call is aborted when it has arrived, however long that takes.
      const patience = new AbortController()
      const server = http.createServer(() => patience.abort(new DOMException('The operation was aborted due to timeout', 'TimeoutError')))
      await once(server.listen(0, '127.0.0.1'), 'listening')
      record(await start('http://127.0.0.1:' + server.address().port + '/silent', { signal: patience.signal }).catch((error) => error.name))
      server.close().closeAllConnections()
    }
  })
  cucumber.Given('both stream a body up', async () => {
    const parts = () => require('node:stream').Readable.from(['a=1&pass', 'word=QZ', 'QZ&b=2'].map((part) => Buffer.from(part)))
    record(await (await fetch(process.env.SHOP + '/echo', { method: 'POST', body: parts(), duplex: 'half' })).text())
    const [response] = await once(parts().pipe(http.request(process.env.SHOP + '/echo', { method: 'POST' })), 'response')
    record(String(await buffer(response)))
  })
  cucumber.Given('fetch looks at the status alone', async () => assert.equal((await fetch(process.env.SHOP + '/refuse')).status, 200))
  cucumber.Given('http calls the same server by another name', async () => {
    const lookup = (_, { all }, done) => (all ? done(null, [{ address: '127.0.0.1', family: 4 }]) : done(null, '127.0.0.1', 4))
    const request = http.request(process.env.SHOP.replace('127.0.0.1', 'shop.test') + '/echo', { method: 'POST', lookup })
    record(String(await buffer((await once(request.end('private'), 'response'))[0])))
  })
`

const SHOWN = {
  echo: /POST \/echo → 200\n +sent tea=thé&password=\*\*\*\n +got {2}echo tea=thé&password=\*\*\*/,
  refuse: /GET \/refuse → 401\n +got {2}{"error":"expired","token":\*\*\*}/,
  redirect: /GET \/redirect → 302.*\n.*GET \/moved → 200\n +got {2}new home/,
  gzip: /GET \/gzip → 200\n +got {2}packed tea/,
  binary: /GET \/binary → 200\n +got {2}\[300000 bytes, not text]/,
  streamed: /GET \/streamed → 200\n +got {2}first part, last part/,
  broken: /GET \/broken → 200, then failed: \w.*\n +got {2}half of it …/,
  reset: /GET \/reset → failed: \w/,
}
const OTHERS_SHOWN = {
  'fetch leaves an endless body': /GET \/endless → 200, then failed: .*\n +got {2}drip drip/,
  'http never reads an endless body': /GET \/endless → 200, not read to its end\n +got {2}drip drip/,
  'both abort': /(GET \/silent → failed: The operation was aborted[^]*){2}/,
  'both stream a body up': /(sent a=1&password=\*\*\*&b=2[^]*){2}/,
  'fetch looks at the status alone': SHOWN.refuse,
  'http calls the same server by another name':
    /POST http:\/\/shop.test:\d+\/echo → 200\n +sent \[7 bytes, hidden.*\n +got {2}\[12 bytes, hidden/,
}

describe('Evidence of HTTP calls', () => {
  const env = awkwardServer()

  async function onAndOff(options, cases, args = []) {
    const feature = scenarios(...cases.map(([step]) => `${step}; it fails`))
    const { run } = project({ ...options, feature })
    const [off, on] = [await run([], { ...env, EVIDENCE: 'off' }), await run(args, env)]
    expect(on.events.sort()).to.eql(off.events.sort())
    expect(off.scenarios.flatMap(({ attachments }) => attachments)).to.eql([])
    expect(on.scenarios, on.output).to.have.length(cases.length)
    for (const [step, pattern] of cases) {
      const texts = told(on.scenarios.find(({ name }) => name === `${step}; it fails`))
      expect(texts, step).to.have.length(1)
      expect(texts[0], step).to.match(pattern).and.not.contain('QZ')
      // The heading of its own step, and of the failed one.
      expect(texts[0].match(/^ {2}\* .*/gm)[0], step).to.contain(step)
    }
    expect(on.stderr).to.equal(off.stderr)
    return on
  }

  for (const [version, workers] of [
    [12, '2'],
    [13, '0'],
  ] as const) {
    it(`shows each client's calls, and changes none (Cucumber ${version}, --parallel ${workers})`, async () => {
      const cases = ['fetch', 'axios', 'got', 'supertest', 'playwright', 'http']
        .flatMap((client) => Object.entries(SHOWN).map(([route, pattern]) => [`${client} calls ${route}`, pattern]))
        .filter(([step]) => step !== 'http calls redirect')
      const all = [...cases, ...Object.entries(OTHERS_SHOWN)]
      const { events, stdout } = await onAndOff({ steps: CLIENTS + OTHER_WAYS, version }, all, ['--parallel', workers])
      expect(events).to.have.length(cases.length + 6)
      expect(events).to.include('[null,true]')
      expect(stdout).to.contain('"error":"expired"').and.not.contain('QZ')
    })

    // Both mocks answer /mocked themselves, and let the rest through.
    const MOCKS = {
      nock: `require('nock')(process.env.SHOP, { allowUnmocked: true }).persist().get('/mocked').reply(418, 'a mock')`,
      msw: `const msw = require('msw')
        require('msw/node').setupServer(msw.http.get(process.env.SHOP + '/mocked', () => new Response('a mock', { status: 418 })))
          .listen({ onUnhandledRequest: 'bypass' })`,
    }
    for (const [name, mock] of Object.entries(MOCKS)) {
      it(`works beside ${name} (Cucumber ${version})`, async () => {
        const cases = [
          ...['fetch', 'axios', 'http'].map((client) => [`${client} calls echo`, SHOWN.echo]),
          ...['axios', 'http'].map((client) => [`${client} calls mocked`, /GET \/mocked → 418\n +got {2}a mock/]),
        ]
        const steps = `${mock}; ${CLIENTS}; cucumber.Before(async () => record((await clients.fetch(process.env.SHOP + '/mocked'))[0]))`
        const { events } = await onAndOff({ steps, version }, cases)
        expect(events.filter((event) => event === '418')).to.have.length(cases.length)
      })
    }
  }
})
