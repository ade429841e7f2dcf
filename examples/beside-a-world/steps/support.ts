// Each worker has its own database, mail sink, application and browser.
import assert from 'node:assert/strict'
import { After, AfterAll, Before, BeforeAll, setDefaultTimeout, setWorldConstructor, World } from '@cucumber/cucumber'
import { chromium, type Browser, type Page } from 'playwright-core'
import { startMailSink } from '../../database/steps/mail-sink'
import { startApplication } from './application'
import { createDatabase } from './database'
import { eventually } from './eventually'

setDefaultTimeout(10_000)

export let db: Awaited<ReturnType<typeof createDatabase>>
export let mail: Awaited<ReturnType<typeof startMailSink>>
let app: Awaited<ReturnType<typeof startApplication>>
let browser: Browser
let events: string[] = []

const mask = (text: string) => text.replace(/("(?:password\w*|token)":)"[^"]*"/g, '$1"***"')

export class ShopWorld extends World {
  tokens = new Map<string, string>()
  refusal?: { error?: string }
  page?: Page

  async openPage() {
    const page = (this.page = await browser.newPage({ baseURL: app.url }))
    page.setDefaultTimeout(9_000)
    page.on('pageerror', (error) => events.push(`page ${error.stack}`))
    page.on('console', (message) => message.type() === 'error' && events.push(`page ${message.text()}`))
    page.on('response', (response) => response.ok() || events.push(`page ${response.url()} ${response.status()}`))
    return page
  }

  async call(method: string, path: string, { as = '', data }: { as?: string; data?: object }) {
    const headers = { 'content-type': 'application/json', authorization: `Bearer ${this.tokens.get(as)}` }
    const response = await fetch(app.url + path, { method, headers, body: JSON.stringify(data) })
    const text = await response.text()
    events.push(`http ${method} ${path} ${JSON.stringify(data) ?? ''} → ${response.status} ${text}`)
    return { status: response.status, body: JSON.parse(text) }
  }
}
setWorldConstructor(ShopWorld)

BeforeAll({ timeout: 60_000 }, async () => {
  assert.ok(process.env.DATABASE_URL, 'Set DATABASE_URL to a PostgreSQL server.')
  db = await createDatabase(process.env.DATABASE_URL)
  mail = await startMailSink()
  app = await startApplication({ DATABASE_URL: db.url, SMTP_URL: mail.url }, (line) => events.push(`app ${line}`))
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' })
})

AfterAll({ timeout: 60_000 }, async () => {
  await browser?.close()
  await app?.stop()
  await mail?.stop()
  await db?.drop()
})

Before(async () => {
  await db.reset()
  mail.clear()
  events = []
})

// A job that outlived its scenario would send its mail into the next one.
After({ name: 'Wait for the background job' }, () =>
  eventually(async () => assert.deepEqual((await db.query('SELECT order_id FROM confirmations')).rows, [])),
)

After(async function (this: ShopWorld, { result }) {
  if (result?.status === 'FAILED') {
    this.attach(mask([...events, ...(await db.dump())].join('\n')))
    if (this.page) this.attach(await this.page.screenshot(), 'image/png')
  }
  await this.page?.close()
})
