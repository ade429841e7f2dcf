// Preloaded into every process of a test run, to record the library's coverage for c8. NODE_V8_COVERAGE would write
// that of Cucumber and all its dependencies too: megabytes for each process, and a fifth of the run's time.
const { mkdirSync, writeFileSync } = require('node:fs')
const { Session } = require('node:inspector')
const { join } = require('node:path')
const { pathToFileURL } = require('node:url')
const { threadId } = require('node:worker_threads')

const ROOT = join(__dirname, '..', '..')
const DIST = `${pathToFileURL(join(ROOT, 'dist'))}/`
const FOLDER = join(ROOT, 'coverage', 'tmp')

const session = new Session()
session.connect()
session.post('Profiler.enable')
session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true })

function save() {
  session.post('Profiler.takePreciseCoverage', (_error, { result: scripts }) => {
    const result = scripts
      .map((script) => ({
        ...script,
        url: script.url.replace(/.*\/node_modules\/cucumber-scenario-scope\/dist\//, DIST),
      }))
      .filter(({ url }) => url.startsWith(DIST))
    if (result.length === 0) return
    mkdirSync(FOLDER, { recursive: true })
    writeFileSync(
      join(FOLDER, `${process.pid}-${threadId}-${process.hrtime.bigint()}.json`),
      JSON.stringify({ result }),
    )
  })
}

// Both come after the listeners for 'exit', and the second ends a run that was interrupted.
for (const method of ['reallyExit', '_kill']) {
  const original = process[method]
  process[method] = function (...args) {
    if (method === 'reallyExit' || args[0] === process.pid) save()
    return original.apply(this, args)
  }
}
process.once('beforeExit', () => process.on('exit', save))

module.exports = { save }
