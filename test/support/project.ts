// Small projects for the real cucumber-js command.
import { spawn } from 'node:child_process'
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { folderWith, ROOT } from './helpers'

/** Where one major version of Cucumber is: the root has 12, and install-versions.mjs adds the others. */
export function installation(version) {
  const home = version === 12 ? ROOT : join(ROOT, 'tmp', `cucumber-${version}`)
  const dist = join(home, version === 12 ? 'dist' : 'node_modules/cucumber-scenario-scope/dist')
  return {
    home,
    node: version === 13 ? join(home, 'node_modules/node/bin/node') : process.execPath,
    cucumber: join(home, 'node_modules/@cucumber/cucumber/bin/cucumber.js'),
    // Cucumber resolves `requireModule` from its own folder, where the package may not be installed.
    register: join(dist, 'register.js'),
    cli: join(dist, 'cli/main.js'),
  }
}

export const { cucumber: CUCUMBER, cli: CLI } = installation(12)

// One line, so that the lines of a step file keep their numbers.
export const PRELUDE = [
  `import * as cucumber from '@cucumber/cucumber'`,
  `import assert from 'node:assert/strict'`,
  `import { appendFileSync } from 'node:fs'`,
  `import { setTimeout as sleep } from 'node:timers/promises'`,
  `const record = (event) => appendFileSync(process.env.EVENTS, event + '\\n');`,
].join('; ')

export const LIBRARY = `import { ${Object.keys(require('cucumber-scenario-scope'))} } from 'cucumber-scenario-scope';`

export function compile(source, options = {}) {
  const compilerOptions = { target: 'es2022', module: 'commonjs', experimentalDecorators: true, ...options }
  return ts.transpileModule(source, { compilerOptions } as never).outputText
}

export function execute(command, args, cwd, env = {}, started?, options = {}) {
  return new Promise<{ code; signal; stdout; stderr; output }>((resolve, reject) => {
    const child = spawn(command, args, {
      cwd,
      env: { ...process.env, FORCE_COLOR: '0', ...env },
      timeout: 230_000,
      killSignal: 'SIGKILL',
      ...options,
    })
    let [stdout, stderr] = ['', '']
    child.stdout.on('data', (chunk) => (stdout += chunk))
    child.stderr.on('data', (chunk) => (stderr += chunk))
    child.on('error', reject)
    child.on('close', (code, signal) => resolve({ code, signal, stdout, stderr, output: stdout + stderr }))
    started?.(child)
  })
}

/**
 * `steps` is TypeScript that sees the library's exports, `cucumber`, `assert`, `sleep` and `record`.
 * It is compiled here, which is quicker than a loader in every run, unless `tsNode` asks for one.
 */
export function project({
  steps,
  feature,
  files = {},
  imports = LIBRARY,
  register = true,
  tsNode = false,
  config = {},
  version = 12,
}) {
  const installed = installation(version)
  const source = PRELUDE + imports + steps
  const requireModule = [tsNode && 'ts-node/register', register && installed.register].filter(Boolean)
  const settings = { requireModule, require: [tsNode ? 'steps.ts' : 'steps.js'], ...config }
  const folder = folderWith(
    {
      'cucumber.cjs': `module.exports = { default: ${JSON.stringify(settings)} }`,
      ...(tsNode ? { 'steps.ts': source } : { 'steps.js': compile(source) }),
      ...(feature && { 'features/a.feature': `Feature: A\n${feature.replace(/^\n/, '')}` }),
      ...files,
    },
    join(installed.home, 'tmp'),
  )
  const [eventFile, messageFile] = [join(folder, 'events.txt'), join(folder, 'messages.ndjson')]
  const lines = (file) => (existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1) : [])
  const events = () => lines(eventFile)
  const node = async (args, env = {}, started?, options = {}) => {
    rmSync(eventFile, { force: true })
    const result = await execute(installed.node, args, folder, { EVENTS: eventFile, ...env }, started, {
      timeout: 60_000,
      ...options,
    })
    return { ...result, events: events() }
  }
  const run = async (args = [], env = {}, started?, options = {}) => {
    rmSync(messageFile, { force: true })
    const result = await node(
      [installed.cucumber, '--format', 'message:messages.ndjson', ...args],
      env,
      started,
      options,
    )
    const messages = lines(messageFile).map((line) => JSON.parse(line))
    const scenarios = attemptsIn(messages)
    return { ...result, messages, scenarios, statuses: scenarios.map(({ status }) => status) }
  }
  const write = (file, content) => writeFileSync(join(folder, file), content)
  return { folder, node, run, events, write, cli: (args, env = {}) => node([installed.cli, ...args], env) }
}

const SEVERITY = ['UNKNOWN', 'PASSED', 'SKIPPED', 'PENDING', 'UNDEFINED', 'AMBIGUOUS', 'FAILED']

export function attemptsIn(messages) {
  const all = (type) => messages.flatMap((message) => message[type] ?? [])
  return all('testCaseStarted').map(({ id, testCaseId, attempt }) => {
    const { pickleId } = all('testCase').find((testCase) => testCase.id === testCaseId)
    const own = (type) => all(type).filter(({ testCaseStartedId }) => testCaseStartedId === id)
    const results = own('testStepFinished').map(({ testStepResult }) => testStepResult)
    return {
      name: all('pickle').find((pickle) => pickle.id === pickleId).name,
      attempt,
      status: SEVERITY[Math.max(1, ...results.map(({ status }) => SEVERITY.indexOf(status)))],
      errors: results.flatMap(({ message }) => message ?? []),
      attachments: own('attachment'),
    }
  })
}

/** One scenario for each entry; a leading `@tag` becomes its tag, and `;` separates its steps. */
export function scenarios(...entries) {
  return entries
    .map((entry) => {
      const [, tags, steps] = /^((?:@\S+ )*)(.*)$/s.exec(entry)
      const lines = steps.split('; ').map((step) => `  * ${step}\n`)
      return `${tags && `${tags}\n`}Scenario: ${steps.split('\n')[0]}\n${lines.join('')}`
    })
    .join('')
}

/** Support code that holds each worker until all have loaded, so that a quick one cannot run the whole suite alone. */
export const startTogether = (workers) => `
  cucumber.BeforeAll({ timeout: -1 }, async () => {
    appendFileSync('workers', 'x')
    while (require('node:fs').statSync('workers').size < ${workers}) await sleep(10)
  })`

export const occurrences = (text, part) => text.split(part).length - 1

/** Declares a test for each version of Cucumber, serial and parallel. `body` gets the version and the arguments. */
export function everywhere(title, body, { versions = [12, 13], workers = [0, 1] } = {}) {
  for (const version of versions)
    for (const count of workers)
      it(`${title} (Cucumber ${version}, --parallel ${count})`, () => body(version, ['--parallel', String(count)]))
}
