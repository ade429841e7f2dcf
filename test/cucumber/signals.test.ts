// Signals as people send them: from a terminal, to everything in a pipeline, and at awkward moments.
import { readdirSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from 'chai'
import { folderWith, ROOT } from '../support/helpers'
import { everywhere, execute, installation, project, scenarios } from '../support/project'

const STEPS = `
  const pauseAt = async (point) => { if (process.env.AT === point) { record('now'); await sleep(500) } }
  const talking = (name, scope, inject) => {
    const provide = token(name)
    defineBean({ provide, scope, inject, useFactory: async () => { record('+' + name); await pauseAt('+' + name); return {} },
      dispose: async () => {
        for (const _ of 'ab') { console.log(name); process.stdout.write(name); process.stderr.write(name); await sleep(10) }
        await pauseAt('-' + name)
        record('-' + name)
      } })
    return provide
  }
  const BASKET = talking('scenario', 'scenario', [talking('singleton', 'singleton', [talking('run', 'run', [])])])
  if (process.env.BLOCKS) process.on('SIGINT', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200))
  @Steps({ inject: [Scenario, BASKET], lock: 'basket' }) class S {
    constructor(public scenario) {}
    @Given('a visit', { timeout: -1 }) async step() {
      if (process.env.AT !== 'step') return
      // Long enough for the other worker to be waiting for the lock.
      await sleep(300)
      record('now')
      await sleep(30000, undefined, { signal: this.scenario.signal })
    }
  }`

const isAlive = (group) => {
  try {
    return process.kill(-group, 0)
  } catch {
    return false
  }
}

/** Runs a shell line in a process group of its own, in which CUCUMBER is the command, and signals the whole group. */
async function interrupt(version, args, { line = 'exec CUCUMBER', signals = ['SIGINT'], env = {} }) {
  const TMPDIR = folderWith({}, tmpdir())
  const { node, cucumber } = installation(version)
  const { folder, events } = project({
    version,
    steps: STEPS,
    feature: scenarios('a visit', 'a visit'),
    files: { '.c8rc.json': '{}' },
  })
  const command = [node, cucumber, ...args].join(' ')
  writeFileSync(join(TMPDIR, 'package.json'), JSON.stringify({ scripts: { test: `cd ${folder} && ${command}` } }))
  let group
  const send = async (child) => {
    group = child.pid
    while (isAlive(group) && !events().includes('now')) await sleep(10)
    for (const signal of signals) {
      if (isAlive(group)) process.kill(-group, signal)
      await sleep(250)
    }
  }
  const variables = { AT: 'step', ...env, TMPDIR, EVENTS: join(folder, 'events.txt') }
  const result = await execute('sh', ['-c', line.replace('CUCUMBER', command)], folder, variables, send, {
    detached: true,
    timeout: 40_000,
  })
  const running = async () =>
    (await execute('ps', ['-o', 'stat=', '-g', String(group)], folder)).stdout.match(/^[^Z\n]/gm) ?? []
  for (let waited = 0; waited < 200 && (await running()).length > 0; waited++) await sleep(100)
  const left = await running()
  if (isAlive(group)) process.kill(-group, 'SIGKILL')
  const marked = (sign) => events().flatMap((event) => (event[0] === sign ? event.slice(1) : []))
  expect([left, result.signal === 'SIGKILL'], result.output).to.eql([[], false])
  expect(marked('-').toSorted(), result.output).to.eql(marked('+').toSorted()).and.include('run')
  expect(readdirSync(TMPDIR).filter((name) => name.startsWith('scenario-scope'))).to.eql([])
  return result
}

describe('a run disposes its beans and ends', () => {
  const WAYS = {
    'when the reader of its pipe dies first': { line: 'CUCUMBER 2>&1 | tee log' },
    'under npm': { line: 'exec npm run --prefix "$TMPDIR" test' },
    'under c8': { line: `exec ${join(ROOT, 'node_modules/.bin/c8')} CUCUMBER` },
    'with stdout and stderr closed': { line: 'exec CUCUMBER >&- 2>&-' },
    'when one Ctrl-C arrives twice, at a listener that blocks': { signals: ['SIGINT', 'SIGINT'], env: { BLOCKS: '1' } },
    'when its terminal closes': { line: 'CUCUMBER 2>&1 | cat', signals: ['SIGHUP', 'SIGHUP'] },
    'on a signal while a run bean starts': { env: { AT: '+run' } },
    'on a signal while a scenario is disposed': { env: { AT: '-scenario' } },
    'on a signal while a run bean is disposed': { env: { AT: '-run' }, signals: ['SIGTERM'] },
  }
  for (const [title, way] of Object.entries(WAYS))
    everywhere(title, (version, args) => interrupt(version, args, way), { workers: [0, 2] })

  everywhere(
    'and says how many scenarios had passed and failed',
    async (version, args) => {
      const steps = `
        cucumber.Given('fine', () => {})
        cucumber.Given('broken', () => assert.fail())
        cucumber.Given('the end', { timeout: -1 }, async () => { process.kill(process.pid, 'SIGHUP'); await sleep(30000) })`
      const feature = scenarios('fine', 'broken', 'fine', '@isolated the end')
      const { node } = project({ version, steps, feature })
      const run = await node([installation(version).cucumber, ...args, '--retry', '1'])
      expect([run.signal, run.stderr]).to.eql([
        'SIGHUP',
        'cucumber-scenario-scope: SIGHUP received: disposing all beans. Scenarios so far: 2 passed, 1 failed.\n',
      ])
    },
    { workers: [0, 1] },
  )
})
