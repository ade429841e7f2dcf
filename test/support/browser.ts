// Suites for a real Chromium, against a site with a login form and a chat.
import { randomUUID } from 'node:crypto'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { LIBRARY, project } from './project'

const CHROMIUM = ['chromium-headless-shell', 'chromium']
  .flatMap((name) => process.env.PATH.split(':').map((folder) => join(folder, name)))
  .find(existsSync)
export const LAUNCH = { executablePath: CHROMIUM, args: ['--disable-quic'] }

const SITE = `
  const site = defineBean({ scope: 'run', async *useGenerator() {
    const said = []
    const server = require('node:http').createServer(async (request, response) => {
      const url = new URL(request.url, 'http://site'), user = /session=([^-]+)-cookie/.exec(request.headers.cookie ?? '')?.[1]
      const body = new URLSearchParams(await require('node:stream/consumers').text(request))
      response.setHeader('content-type', 'text/html')
      if (url.pathname === '/hang') return
      if (url.pathname === '/drop') return request.socket.destroy()
      if (url.pathname === '/slow') await sleep(Number(url.searchParams.get('ms')))
      if (url.pathname === '/refuse') return response.writeHead(422, { 'content-type': 'application/json' }).end('{ "error": "no stock" }')
      if (url.pathname === '/broken') return response.end('<h1>Broken</h1><script>throw new Error("page exploded")</script>')
      if (url.pathname === '/login' && request.method === 'POST' && body.get('password') === 'hunter2') {
        record('login ' + body.get('name'))
        response.setHeader('set-cookie', 'session=' + body.get('name') + '-cookie')
        return response.end('<h1>Welcome</h1><script>localStorage.token = "stored" + "-token"</script>')
      }
      if (url.pathname === '/login') return response.end('<form method=post><label>Name <input name=name></label><label>Password <input name=password></label><button>Log in</button></form>')
      if (url.searchParams.has('say')) said.push(user + ' says ' + url.searchParams.get('say'))
      response.end('<h1>Hello, ' + (user ?? 'nobody') + '</h1>' + said.map((line) => '<p>' + line + '</p>').join(''))
    })
    await require('node:events').once(server.listen(0, '127.0.0.1'), 'listening')
    yield { url: 'http://127.0.0.1:' + server.address().port }
    server.close().closeAllConnections()
  } })
  let password = () => 'hunter2'
  const logIn = async (page, name) => {
    await page.goto('/login')
    await page.getByLabel('Name').fill(name)
    await page.getByLabel('Password').fill(await password(name))
    await page.getByRole('button').click()
    await page.getByText('Welcome').waitFor()
  }
  cucumber.setDefaultTimeout(20000)`

const STEPS = `
  const { Given, Before, After } = stepsWith({ ...beans, scenario: Scenario })
  Given('I open {word}', ({ page }, path) => page.goto(path))
  Given('I press a missing button', { timeout: 2500 }, async ({ page }) => { await sleep(1000); await page.getByRole('button', { name: 'Missing' }).click() })
  Given('{word} is logged in', async ({ actor }, name) => {
    const page = await actor(name)
    await page.goto('/')
    assert.deepEqual([await page.textContent('h1'), await page.evaluate('localStorage.token?.length'), page === (await actor(name))], ['Hello, ' + name, 12, true])
  })
  Given('a failure', () => assert.fail('on purpose'))`

/** A login for each place where a page may keep one. The name of the user says which. */
export const STORED_LOGINS = `
  const DATABASE = 'new Promise((done) => { const opening = indexedDB.open("auth"); opening.onupgradeneeded = () => opening.result.createObjectStore("users"); opening.onsuccess = () => done(opening.result) })'
  const inDatabase = (call) => DATABASE + '.then((db) => new Promise((done) => { const work = db.transaction("users", "readwrite"), asked = work.objectStore("users").' + call + '; work.oncomplete = () => { db.close(); done(asked.result) } }))'
  const PLACES = {
    local: { write: 'localStorage.setItem("key", "kept" + "-secret")', read: 'localStorage.getItem("key")' },
    session: { write: 'sessionStorage.setItem("key", "kept" + "-secret")', read: 'sessionStorage.getItem("key")' },
    database: { write: inDatabase('put("kept" + "-secret", "key")'), read: inDatabase('get("key")') },
  }
  const logInByName = async (page, name) => {
    record('login ' + name)
    await page.goto('/')
    await page.evaluate(PLACES[name].write)
    // As a login does that ends at another site.
    if (name === 'session') await page.goto(page.url().replace('127.0.0.1', 'localhost'))
  }
  Given('the login of {word} is there', async ({ actor }, name) => {
    const page = await actor(name)
    assert.equal(page.url(), 'about:blank')
    await page.goto('/')
    assert.equal(await page.evaluate('Promise.resolve(' + PLACES[name].read + ').then((key) => key?.length)'), 11)
  })`

/** Each waits, or is slow, beyond the end of the step that begins it. */
export const ACROSS_STEPS = `
  let pending
  Given('waits are begun', { timeout: 2000 }, ({ page, context }) => {
    pending = [page.waitForEvent('console'), page.waitForResponse('**/later'), page.waitForRequest('**/later'), context.waitForEvent('console')]
  })
  Given('they end much later', async ({ page }) => {
    await sleep(2200)
    await page.evaluate('console.log(document.body.innerHTML = "<button>Later</button>"), fetch("/later")')
    await Promise.all(pending)
  })`

/** `options` is source text. */
export function browserSuite({ steps = '', options = '', module = 'playwright-core', ...rest }) {
  return {
    imports: `${LIBRARY} import { definePlaywright } from 'cucumber-scenario-scope/playwright'; import * as playwright from '${module}';`,
    steps: `${SITE}
      const beans = definePlaywright(playwright, { launch: ${JSON.stringify(LAUNCH)}, inject: [site], context: ({ url }) => ({ baseURL: url }), logIn, ${options} })
      ${STEPS}\n${steps}`,
    feature: undefined,
    ...rest,
  }
}

/** One run holds many scenarios, so on a busy machine it needs more than the usual minute. */
export function browserProject(options) {
  const made = project(browserSuite(options))
  return { ...made, run: (args = [], env = {}) => made.run(args, env, undefined, { timeout: 200_000 }) }
}

/** Every process that a run starts inherits `env`. `left` gives those that are still there. */
export function processMark() {
  const mark = randomUUID()
  const marked = () =>
    readdirSync('/proc').filter((pid) => {
      try {
        return /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/environ`, 'latin1').includes(mark)
      } catch {
        return false
      }
    })
  const left = async () => {
    for (let waited = 0; waited < 50 && marked().length > 0; waited++) await sleep(100)
    return marked()
  }
  return { env: { PROCESS_MARK: mark }, left }
}

export const textsOf = ({ attachments }) =>
  attachments.map(({ mediaType, body }) => (mediaType.startsWith('text') ? body : mediaType))
