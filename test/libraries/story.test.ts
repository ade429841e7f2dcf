import { expect } from 'chai'
import { project, scenarios } from '../support/project'

const steps = `
  const axios = require('axios'), supertest = require('supertest'), http = require('node:http')
  const { request, chromium } = require('playwright-core')
  const story = bean(StoryContext)
  cucumber.Given('every client calls', { timeout: 60_000 }, async function () {
    const server = http.createServer((request, response) => {
      response.writeHead(request.url.startsWith('/no') ? 403 : 200, { 'content-type': 'application/json', 'set-cookie': 'id=hunter2' })
      response.end('{"user":"ada","token":"hunter2"}')
    })
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
    const origin = 'http://127.0.0.1:' + server.address().port
    const auth = { username: 'ada', password: 'hunter2' }
    const client = axios.create({ baseURL: origin, auth, proxy: false })
    story.put('axios', await client.post('/in', { pwd: 'hunter2' }))
    story.put('axios error', await client.get('/no').catch((error) => error))
    story.put('fetch', await fetch(origin + '/in?token=hunter2'))
    story.put('supertest', await supertest(origin).post('/in').auth('ada', 'hunter2').send({ pass: 'hunter2' }))
    story.put('node', await new Promise((resolve) => http.get(origin + '/in', { auth: 'ada:hunter2' }, resolve)))
    const api = await request.newContext({ httpCredentials: auth })
    story.put('playwright', await api.get(origin + '/in'))
    const browser = await chromium.launch({ executablePath: process.env.CHROMIUM_PATH ?? '/usr/bin/chromium' })
    const page = await browser.newPage({ httpCredentials: auth })
    story.put('navigation', await page.goto(origin + '/in'))
    story.put('handles', [page, page.locator('h1')])
    story.put('last', 1)
    await browser.close()
    await api.dispose()
    server.close().closeAllConnections()
    assert.fail('on purpose')
  })`

describe("the story in a failed scenario's report", () => {
  for (const version of [12, 13]) {
    it(`shows HTTP as a person wants it, with the failed step, on Cucumber ${version}`, async () => {
      const {
        scenarios: [{ attachments, errors }],
        messages,
      } = await project({ steps, version, feature: scenarios('every client calls') }).run()
      expect(errors.join()).to.contain('on purpose')
      const [{ body, testStepId }] = attachments
      const { testSteps } = messages.find(({ testCase }) => testCase).testCase
      expect(testSteps.find(({ id }) => id === testStepId)).to.have.property('pickleStepId')
      expect(body).not.to.contain('hunter2').and.not.contain(btoa('ada:hunter2'))

      const story = JSON.parse(body.replace(/http:\/\/127.0.0.1:\d+/g, ''))
      const clients = ['axios', 'axios error', 'fetch', 'supertest', 'node', 'playwright', 'navigation']
      expect(clients.map((name) => [story[name].method, story[name].url, story[name].status])).to.eql([
        ['POST', '/in', 200],
        ['GET', '/no', 403],
        [undefined, '/in?token=***', 200],
        ['POST', '/in', 200],
        ['GET', '/in', 200],
        [undefined, '/in', 200],
        ['GET', '/in', 200],
      ])
      for (const name of clients) expect(story[name].headers['content-type'], name).to.equal('application/json')
      for (const name of ['axios', 'axios error', 'supertest'])
        expect(story[name].body).to.eql({ user: 'ada', token: '***' })
      expect([story['axios error'].message, story.axios.requestBody, story.handles, story.last]).to.eql([
        'Request failed with status code 403',
        '{"pwd":***}',
        ['[Page /in]', '[Locator h1]'],
        1,
      ])
    })
  }
})
