// Suites that keep state on purpose, and are green without `restore`. With it, each stays green, or fails with the undone
// path and the entry that keeps it, and is green again with that entry. None hangs or leaves a process.
import { expect } from 'chai'
import { LAUNCH } from '../support/browser'
import { project, scenarios } from '../support/project'

const listen = `new Promise((resolve) => { const server = http.createServer((_, response) => response.end()); server.listen(0, '127.0.0.1', () => { record('start'); resolve(server) }) })`
const launch = `(record('start'), require('playwright-core').chromium.launch(${JSON.stringify(LAUNCH)}))`
const sleeper = `(record('start'), require('node:child_process').spawn('sleep', ['200']))`

// The module's top, a step in which `n` counts the scenarios from 1, and an AfterAll hook.
const CASES = {
  'a server in a field': ['const shared = {}', `shared.server ??= await ${listen}`, 'shared.server.close()'],
  'a server in a variable': ['let server', `server ??= await ${listen}`, 'server.close()'],
  'the promise of a server': [
    'const shared = {}',
    `await (shared.ready ??= ${listen})`,
    '(await shared.ready).close()',
  ],
  'a server in a map': [
    'const all = new Map()',
    `if (!all.has('a')) all.set('a', await ${listen})`,
    'all.forEach((it) => it.close())',
  ],
  'a server in a static field': ['class App { static server }', `App.server ??= await ${listen}`, 'App.server.close()'],
  'a server behind a clean-up list': [
    'const state = { ends: [] }',
    `if (!state.up) { const it = await ${listen}; state.up = true; state.ends.push(() => it.close()) }`,
    'state.ends.forEach((end) => end())',
  ],
  'a server whose address is in the environment': [
    'let server',
    `process.env.SHOP ??= 'http://127.0.0.1:' + (server = await ${listen}).address().port`,
    'server.close()',
  ],
  'a global server': ['', `globalThis.server ??= await ${listen}`, 'globalThis.server.close()'],
  'a global browser': ['', `globalThis.browser ??= await ${launch}`, 'await globalThis.browser.close()'],
  'a browser in a field': ['const shared = {}', `shared.browser ??= await ${launch}`, 'await shared.browser.close()'],
  'a child process': ['const shared = {}', `shared.child ??= ${sleeper}`, 'shared.child.kill()'],
  'a list of process ids': [
    'const pids = []',
    `if (pids.length === 0) pids.push(${sleeper}.pid)`,
    'pids.forEach((pid) => process.kill(pid))',
  ],
  'a worker thread': [
    'const shared = {}',
    `shared.thread ??= (record('start'), new (require('node:worker_threads').Worker)('setInterval(() => {}, 99)', { eval: true }))`,
    'await shared.thread.terminate()',
  ],
  'a file watcher': [
    'const shared = {}',
    `shared.watcher ??= (record('start'), require('node:fs').watch('.'))`,
    'shared.watcher.close()',
  ],
  'a token behind a flag': [
    'let session; const headers = {}',
    `if (!session) headers.authorization = session = 't'; assert.equal(headers.authorization, 't')`,
    '',
  ],
  'a token behind a private field': [
    'const headers = {}; const login = new (class { #done; run() { this.#done ??= headers.token = 1 } })()',
    'login.run(); assert.ok(headers.token)',
    '',
  ],
  'a token in the environment behind a flag': [
    'let done',
    `done ??= process.env.TOKEN = 't'; assert.ok(process.env.TOKEN)`,
    '',
  ],
  'a cache': ['const cache = new Map()', `if (!cache.has('a')) cache.set('a', 1); assert.equal(cache.get('a'), 1)`, ''],
  'a counter for unique names': ['const ids = { last: 0 }', 'assert.equal(++ids.last, n)', ''],
  'a list of folders to remove': ['const folders = []', 'folders.push(n)', 'assert.equal(folders.length, 3)'],
  'a chai plugin behind a flag': [
    `const chai = require('chai'); let used`,
    `used ??= chai.use(({ Assertion }) => Assertion.addMethod('fine', () => {})); chai.expect(1).to.be.fine()`,
    '',
  ],
  'a timer that refreshes': [
    'const shared = { ticks: 0 }',
    'shared.timer ??= setInterval(() => shared.ticks++, 9e4)',
    'clearInterval(shared.timer)',
  ],
}

const HEADS = {
  cjs: `const { Given, AfterAll } = require('@cucumber/cucumber'), { configure } = require('cucumber-scenario-scope')`,
  mjs: `import { Given, AfterAll } from '@cucumber/cucumber'; import { configure } from 'cucumber-scenario-scope'
        import { createRequire } from 'node:module'; const require = createRequire(import.meta.url)`,
}

describe('restore does no harm to', () => {
  for (const [title, [top, step, end]] of Object.entries(CASES)) {
    it(`${title}, in CommonJS and in an ES module`, () =>
      Promise.all(
        Object.entries(HEADS).map(async ([extension, head]) => {
          const source = `${head}
            const assert = require('node:assert'), http = require('node:http')
            const record = (event) => require('node:fs').appendFileSync(process.env.EVENTS, event + '\\n')
            configure({ auditIgnore: eval(process.env.PASTED ?? '[]') })
            ${top}
            Given('step {int}', { timeout: 30000 }, async (n) => { ${step} })
            AfterAll({ timeout: 30000 }, async () => { ${end} })`
          const shop = project({
            steps: '',
            feature: scenarios('step 1', 'step 2', 'step 3'),
            files: { [`case.${extension}`]: source },
            config: { require: [], import: [`case.${extension}`] },
          })
          // A process that is left holds the run's own open, so a run that ends by itself has left none.
          const run = await shop.run([], { SCENARIO_SCOPE_RESTORE: 'true' })
          expect([run.signal, run.events.length <= 1], run.output).to.eql([null, true])
          if (run.code === 0) return
          expect(run.stderr).to.contain(': undone')
          const [PASTED] = run.stderr.match(/(?<=^auditIgnore: ).*/m)
          const kept = await shop.run([], { SCENARIO_SCOPE_RESTORE: 'true', PASTED })
          expect(kept.code, kept.output).to.equal(0)
        }),
      ))
  }
})
