import { defineBean, stepsWith } from 'cucumber-scenario-scope'
import { definePlaywright } from 'cucumber-scenario-scope/playwright'
import { definePostgres } from 'cucumber-scenario-scope/postgres'
import { defineService } from 'cucumber-scenario-scope/service'
import pg from 'pg'
import * as playwright from 'playwright-core'
import { BROWSER, call } from '../shop/client'

const db = definePostgres(pg, { sql: 'shop/schema.sql', binaries: process.env.POSTGRES_BIN })
const app = defineService({ command: 'node shop/server.cjs', env: { DATABASE_URL: db } })
const { page } = definePlaywright(playwright, {
  launch: BROWSER,
  inject: [app],
  context: ({ url }) => ({ baseURL: url }),
})
const api = defineBean({
  scope: 'worker',
  inject: [app],
  useFactory: (app) => (method: string, path: string) => call(method, path, app.url),
})
const account = defineBean({
  scope: 'scenario',
  inject: [api],
  useFactory: async (api) => (await api('POST', 'accounts')).id,
})

export const { Given, When, Then } = stepsWith({ account, api, page })
