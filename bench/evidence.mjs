// What recording for "What happened" costs a green suite, with calls and without, and whether its memory stays level.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { describe, median, row } from './micro/measure.cjs'
import { featureFiles, workspace } from './workspace.mjs'

const ROUNDS = Number(process.env.ROUNDS ?? 15)
const [SCENARIOS, STEPS_EACH] = [400, 5]
const ANSWER = JSON.stringify({ orders: Array.from({ length: 20 }, (_, id) => ({ id, tea: 'Assam', grams: 250 })) })

const STEPS = `
const assert = require('node:assert')
const { text } = require('node:stream/consumers')
const { configure, stepsWith } = require('cucumber-scenario-scope')
configure({ evidence: process.env.EVIDENCE === 'on' })
const body = JSON.stringify({ tea: 'Assam', grams: 250 })
const clients = {
  nothing: async () => {},
  fetch: async () => assert.ok(await (await fetch(process.env.SHOP, { method: 'POST', body })).text()),
  'node:http': async () => {
    const response = await new Promise((resolve) => require('node:http').request(process.env.SHOP, { method: 'POST' }, resolve).end(body))
    assert.ok(await text(response))
  },
}
const { When } = stepsWith({})
When('it calls', () => clients[process.env.CLIENT]())
When('it calls 100,000 times', { timeout: -1 }, async () => {
  for (let count = 1; count <= 100_000; count++) {
    await (count % 2 ? clients.fetch : clients['node:http'])()
    if (count % 25_000 > 0) continue
    for (let pass = 0; pass < 3; pass++) await new Promise((resolve) => setTimeout(resolve, 20, gc()))
    const { heapUsed, external } = process.memoryUsage()
    console.log('held', ((heapUsed + external) / 2 ** 20).toFixed(1))
  }
})`

async function passing(suite, count, args, env) {
  const result = await suite.cucumber(args, env)
  if (result.code !== 0 || !result.stdout.includes(`(${count} passed)`)) throw new Error(result.stdout + result.stderr)
  return result
}

async function cost(project, suite, env) {
  const times = { on: [], off: [] }
  for (let round = 0; round <= ROUNDS; round++) {
    for (const EVIDENCE of round % 2 ? ['on', 'off'] : ['off', 'on']) {
      const { ms } = await passing(suite, SCENARIOS, [], { ...env, EVIDENCE })
      // The first round only warms up.
      if (round > 0) times[EVIDENCE].push(ms)
    }
  }
  const ratios = times.on.map((time, round) => time / times.off[round])
  const title = `${SCENARIOS * STEPS_EACH} steps that call ${env.CLIENT}`
  row(project.label, title, `${median(times.off).toFixed(0)} ms without`, `${describe(ratios, 3)} times that with`)
}

/** PARTS chooses among the clients and `memory`. */
export async function evidence(projects) {
  const server = createServer((request, response) => request.resume().on('end', () => response.end(ANSWER)))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const SHOP = `http://127.0.0.1:${server.address().port}/orders`
  const steps = Array(STEPS_EACH).fill('it calls')
  try {
    for (const project of projects) {
      const suite = workspace(project, 'evidence', {
        'steps.cjs': STEPS,
        'long.feature': 'Feature: F\nScenario: S\n* it calls 100,000 times\n',
        ...featureFiles(Array.from({ length: SCENARIOS }, (_, name) => ({ name, steps }))),
      })
      for (const part of (process.env.PARTS ?? 'nothing,fetch,node:http,memory').split(',')) {
        if (part !== 'memory') await cost(project, suite, { SHOP, CLIENT: part })
        else {
          const { stdout } = await passing(suite, 1, ['long.feature'], {
            SHOP,
            EVIDENCE: 'on',
            NODE_OPTIONS: '--expose-gc',
          })
          row(project.label, 'MiB held after each 25,000 of 100,000 calls', stdout.match(/(?<=held )\S+/g).join(', '))
        }
      }
    }
  } finally {
    server.close()
  }
}
