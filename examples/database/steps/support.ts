// Each worker has its own database, mail sink, application and browser.
import assert from 'node:assert/strict'
import { setDefaultTimeout } from '@cucumber/cucumber'
import { defineBean, eventually, stepsWith, StoryContext } from 'cucumber-scenario-scope'
import { definePlaywright } from 'cucumber-scenario-scope/playwright'
import { definePostgres } from 'cucumber-scenario-scope/postgres'
import { defineService } from 'cucumber-scenario-scope/service'
import pg from 'pg'
import * as playwright from 'playwright-core'
import { startMailSink } from './mail-sink'

setDefaultTimeout(10_000)

// Without DATABASE_URL, a private PostgreSQL server starts.
const db = definePostgres(pg, { sql: 'app/db/*.sql', server: process.env.DATABASE_URL })
const mail = defineBean({ scope: 'worker', useFactory: startMailSink, reset: 'clear', dispose: 'stop' })
const app = defineService({
  command: 'node app/server.js',
  env: { DATABASE_URL: db, SMTP_URL: mail },
  ready: '/health',
})
const { page, request } = definePlaywright(playwright, {
  launch: { executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' },
  inject: [app],
  context: ({ url }) => ({ baseURL: url }),
})

export const { Given, When, Then, After } = stepsWith({ db, mail, page, request, story: StoryContext })

// A job that outlived its scenario would send its mail into the next one.
After({ name: 'Wait for the background job' }, ({ db }) =>
  eventually(async () => assert.deepEqual((await db.query('SELECT order_id FROM confirmations')).rows, [])),
)
