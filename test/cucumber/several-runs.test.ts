// Programs that call Cucumber's API more than once.
import { expect } from 'chai'
import { everywhere, project, scenarios } from '../support/project'

const STEPS = `
  let serial = 0
  @Component({ scope: 'run' }) class Server {
    id = serial++
    constructor() { record('+server') }
    async ping() { return this.id }
    @PreDestroy() stop() { record('-server') }
  }
  @Component() class Client { isOpen = true; @PreDestroy() stop() { this.isOpen = false } }
  cucumber.Given('a visit', async function () {
    const [server, client] = [await this.getAsync(Server), this.get(Client)]
    await sleep(this.parameters.pause)
    assert.deepEqual([await server.ping(), client.isOpen, unwrap(bean(Client))], [server.id, true, client])
    assert.equal(this.get(value('pause')), this.parameters.pause)
  })`
const API = `
  const { loadConfiguration, loadSupport, runCucumber } = require('@cucumber/cucumber/api')
  const configured = async (pause) =>
    (await loadConfiguration({ provided: { parallel: Number(process.argv.at(-1)), worldParameters: { pause } } })).runConfiguration`
const BOTH = { workers: [0, 2] }

describe('several runs in one process', () => {
  everywhere(
    'may share their support code at the same time, and share nothing else',
    async (version, args) => {
      const program = `${API}
        ;(async () => {
          const [quick, slow] = [await configured(1), await configured(500)]
          const support = await loadSupport(quick)
          const results = await Promise.all([quick, slow].map((it) => runCucumber({ ...it, support })))
          results.push(await runCucumber({ ...quick, support }))
          console.log('\\n' + results.map(({ success }) => success), process.listenerCount('SIGINT'))
        })()`
      const feature = scenarios(...Array(3).fill('@lock:a a visit'))
      const run = await project({ version, steps: STEPS, feature, files: { 'main.js': program } }).node([
        'main.js',
        ...args,
      ])
      expect([run.stdout.trim().split('\n').at(-1), run.stderr], run.output).to.eql(['true,true,true 0', ''])
      expect(run.events.toSorted()).to.eql([...Array(3).fill('+server'), ...Array(3).fill('-server')])
    },
    BOTH,
  )

  everywhere(
    'may load a changed file again, as a watcher does',
    async (version, args) => {
      const files = {
        'kept.js': `
          const { defineBean, token } = require('cucumber-scenario-scope')
          defineBean({ provide: (exports.KEPT = token('kept')), useValue: 'kept' })
          exports.WORD = token('word')`,
        'main.js': `${API}
          const { readFileSync, writeFileSync } = require('node:fs')
          ;(async () => {
            for (const word of ['first', 'second', 'third']) {
              writeFileSync('steps.js', readFileSync('steps.js', 'utf8').replace(/WORD_IS = '\\w*'/, "WORD_IS = '" + word + "'"))
              delete require.cache[require.resolve('./steps.js')]
              await runCucumber(await configured(1))
            }
          })()`,
      }
      const steps = `
        const { KEPT, WORD } = require('./kept.js'), WORD_IS = ''
        if (WORD_IS === 'first') configure({ profiles: 'old' })
        defineBean({ provide: WORD, useValue: WORD_IS, profile: ['old', '!old'] })
        @Component({ eager: true }) class Eager { constructor() { if (!process.env.CUCUMBER_WORKER_ID) record('eager') } }
        cucumber.Given('a word', function () { record([this.get(KEPT), this.get(WORD), ...this.get(Properties).profiles]) })`
      const run = await project({ version, steps, files, feature: scenarios('a word') }).node(['main.js', ...args])
      const eager = args[1] === '0' ? ['eager'] : []
      expect(run.events, run.output).to.eql(
        ['kept,first,old', 'kept,second', 'kept,third'].flatMap((it) => [...eager, it]),
      )
    },
    BOTH,
  )

  it('dispose what a run that broke off has left, before the next begins', async () => {
    const steps = `
      let worlds = 0
      cucumber.setWorldConstructor(class { constructor() { assert(worlds++ > 0) } })
      @Component({ eager: true }) class Port { constructor() { record('+port') } @PreDestroy() stop() { record('-port') } }
      cucumber.Given('fine', () => {})`
    const program = `${API}
      ;(async () => {
        const configuration = await configured(1), support = await loadSupport(configuration)
        for (const _ of 'ab') await runCucumber({ ...configuration, support }).catch(() => {})
      })()`
    const run = await project({ steps, feature: scenarios('fine'), files: { 'main.js': program } }).node([
      'main.js',
      '0',
    ])
    expect(run.events).to.eql(['+port', '-port', '+port', '-port'])
  })
})
