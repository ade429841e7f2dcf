// A generated suite in a folder of a benchmark project, and chance that a seed repeats.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'

const PER_FILE = 10

export function chance(seed) {
  let state = (seed * 7919 + 104729) % 2147483647
  const next = () => (state = (state * 48271) % 2147483647) / 2147483647
  const below = (limit) => Math.floor(next() * limit)
  const normal = () => Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next())
  return { next, below, normal }
}

/** Each scenario is `{ name, steps, tag }`. */
export function featureFiles(scenarios) {
  const files = {}
  scenarios.forEach(({ name, steps, tag = '' }, index) => {
    const file = `features/${String(Math.floor(index / PER_FILE)).padStart(4, '0')}.feature`
    files[file] =
      `${files[file] ?? 'Feature: F\n'}${tag}\nScenario: ${name}\n${steps.map((step) => `* ${step}\n`).join('')}`
  })
  return files
}

export function workspace(project, name, files) {
  const folder = join(project.folder, name)
  rmSync(folder, { recursive: true, force: true })
  for (const [path, content] of Object.entries({
    'cucumber.json': '{"default":{"require":["steps.cjs"]}}',
    ...files,
  })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), content)
  }
  const run = async (program, args, env) => {
    const PATH = `${join(project.folder, 'node_modules/.bin')}:${process.env.PATH}`
    const started = performance.now()
    const child = spawn(program, args, { cwd: folder, env: { ...process.env, PATH, FORCE_COLOR: '0', ...env } })
    const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')])
    return { stdout, stderr, code, ms: performance.now() - started }
  }
  return {
    folder,
    shell: (command, env) => run('sh', ['-c', command.replace(/^npx /, '')], env),
    command: (args, env) => run(project.node, [project.command, ...args], env),
    cucumber: (args, env) => run(project.node, [project.cli, '--format', 'summary', ...args], env),
    /** From the first scenario's start to the last one's end. */
    span(report) {
      const messages = readFileSync(join(folder, report), 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line))
      if (!messages.at(-1).testRunFinished.success) throw new Error(`${report} did not pass.`)
      const times = messages
        .flatMap(({ testCaseStarted, testCaseFinished }) => (testCaseStarted ?? testCaseFinished)?.timestamp ?? [])
        .map(({ seconds, nanos }) => seconds * 1e3 + nanos / 1e6)
      return Math.max(...times) - Math.min(...times)
    },
  }
}
