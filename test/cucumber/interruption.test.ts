import { readdirSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from 'chai'
import { folderWith } from '../support/helpers'
import { everywhere, installation, project, scenarios } from '../support/project'

const STEPS = `
  const disposing = (name, scope, inject) => {
    const provide = token(name)
    defineBean({ provide, scope, inject, useFactory: () => ({}), dispose: async () => { record('-' + name); await sleep(Number(process.env.SLOW ?? 20)) } })
    return provide
  }
  const BASKET = disposing('scenario', 'scenario', [disposing('feature', 'feature', [disposing('singleton', 'singleton', [disposing('run', 'run', [])])])])
  @Steps({ inject: [Scenario, BASKET] }) class S {
    constructor(public scenario) {}
    @Given('a long step', { timeout: -1 }) step() {
      this.scenario.signal.addEventListener('abort', () => record('aborted'))
      record('running')
      return sleep(30000, undefined, { signal: this.scenario.signal })
    }
    @After() after() { record('after') }
  }`
const ORDER = ['running', 'aborted', '-scenario', '-feature', '-singleton']
const LINE = (signal) =>
  `cucumber-scenario-scope: ${signal} received: disposing all beans. Send it again to stop at once. Scenarios so far: 0 passed, 0 failed.\n`

/** `act` gets the command's pid once `count` scenarios are running, and a function that waits for an event. */
async function interrupt({ version = 12, args = [], count = 1, steps = '', env = {}, tag = '' }, act) {
  const TMPDIR = folderWith({}, tmpdir())
  const feature = scenarios(...Array(6).fill(`${tag}a long step`))
  const { node, events } = project({ version, steps: `${STEPS}\n${steps}`, feature })
  let hasEnded = false
  const until = async (event, times = 1) => {
    while (!hasEnded && events().filter((it) => it === event).length < times) await sleep(10)
  }
  const started = (child) => until('running', count).then(() => hasEnded || act(child.pid, until))
  const result = await node([installation(version).cucumber, ...args], { ...env, TMPDIR }, started, { detached: true })
  hasEnded = true
  return { ...result, left: readdirSync(TMPDIR) }
}

describe('an interruption', () => {
  for (const [signal, whom, sign] of [
    ['SIGINT', 'the whole group', -1],
    ['SIGTERM', 'the first process', 1],
  ]) {
    everywhere(
      `by ${signal} to ${whom} disposes everything in order, and ends as the signal would`,
      async (version, args) => {
        const count = Number(args[1]) || 1
        const run = await interrupt({ version, args, count }, (pid) => process.kill(sign * pid, signal))
        expect([run.signal, run.stderr, run.left]).to.eql([signal, LINE(signal), []])
        expect(run.events.toSorted()).to.eql([...ORDER.flatMap((event) => Array(count).fill(event)), '-run'].sort())
        expect([[...new Set(run.events)], run.events.at(-1)]).to.eql([[...ORDER, '-run'], '-run'])
      },
      { workers: [0, 4] },
    )
  }

  everywhere(
    'starts no scenario that was waiting for a lock',
    async (version, args) => {
      const run = await interrupt({ version, args, tag: '@lock:db ' }, (pid) => process.kill(pid, 'SIGINT'))
      expect([run.signal, run.events]).to.eql(['SIGINT', [...ORDER, '-run']])
    },
    { workers: [2] },
  )

  everywhere('ends at once on a second signal', async (version, args) => {
    const run = await interrupt({ version, args, env: { SLOW: '30000' } }, async (pid, until) => {
      process.kill(pid, 'SIGINT')
      await until('-scenario')
      // Within a second, it would count as an echo of the first.
      await sleep(2000)
      process.kill(pid, 'SIGINT')
    })
    expect([run.signal, run.events, run.left]).to.eql(['SIGINT', ORDER.slice(0, 3), []])
  })

  it("runs the user's listener, and puts off its exit", async () => {
    const steps = `process.on('SIGINT', () => { record('listener'); process.exit(7); record('past the exit') })`
    const run = await interrupt({ steps }, (pid) => process.kill(pid, 'SIGINT'))
    expect([run.code, run.stderr, run.events]).to.eql([
      7,
      LINE('SIGINT'),
      ['running', 'listener', ...ORDER.slice(1), '-run'],
    ])
  })

  it('gives a listener that does not exit its time, and then ends anyway', async () => {
    const steps = `process.on('SIGTERM', async () => { await sleep(500); record('listener') })`
    const run = await interrupt({ steps }, (pid) => process.kill(pid, 'SIGTERM'))
    expect([run.signal, run.events.filter((event) => event === 'listener')]).to.eql(['SIGTERM', ['listener']])
  })

  it('is left alone with handleSignals: false', async () => {
    const run = await interrupt({ steps: 'configure({ handleSignals: false })' }, (pid) => process.kill(pid, 'SIGINT'))
    expect([run.signal, run.stderr, run.events]).to.eql(['SIGINT', '', ['running']])
  })

  it('by SIGKILL still lets worker processes dispose their own beans', async () => {
    const run = await interrupt({ args: ['--parallel', '1'] }, (pid) => process.kill(pid, 'SIGKILL'))
    expect(run.events).to.eql(ORDER)
  })
})
