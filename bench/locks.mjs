// How near a suite with locks comes to the best possible schedule, and how the cost of scheduling grows.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, row } from './micro/measure.cjs'

const [WORKERS, WAIT, PER_FILE] = [4, 100, 10]
const SHARES = { '@lock:db': 0.1, '@read-lock:db': 0.3, '@isolated': 0.02 }

/** The tag of each scenario, shuffled by the seed, with an isolated one first. */
function tagsFor(count, seed) {
  const tagged = Object.entries(SHARES).flatMap(([tag, share]) => Array(count * share).fill(tag))
  const random = () => (seed = (seed * 48271) % 2147483647)
  const tags = [...tagged, ...Array(count - tagged.length).fill('')].map((tag) => [random(), tag])
  const shuffled = tags.sort(([one], [other]) => one - other).map(([, tag]) => tag)
  return [...shuffled.splice(shuffled.indexOf('@isolated'), 1), ...shuffled]
}

/** The milliseconds from the first scenario's start to the last one's end, and those that choosing scenarios took. */
function run({ folder, node, cli }, tags, wait) {
  const scenarios = tags.map((tag, index) => `${tag}\nScenario: ${index}\n* wait ${wait}\n`)
  rmSync(join(folder, 'locks'), { recursive: true, force: true })
  mkdirSync(join(folder, 'locks'))
  // Cucumber sends the whole feature file to the worker with each of its scenarios.
  for (let first = 0; first < tags.length; first += PER_FILE) {
    const text = scenarios.slice(first, first + PER_FILE).join('')
    writeFileSync(join(folder, 'locks', `${String(first).padStart(5, '0')}.feature`), `Feature: Locks\n${text}`)
  }
  const args = ['locks', '--require', 'micro/locks.cjs', '--parallel', WORKERS, '--format', 'message:locks.ndjson']
  const output = execFileSync(node, [cli, ...args, '--format', 'summary'], { cwd: folder, encoding: 'utf8' })
  if (!output.includes(`${tags.length} scenarios (${tags.length} passed)`)) throw new Error(output)
  const messages = readFileSync(join(folder, 'locks.ndjson'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  const times = messages
    .flatMap(({ testCaseStarted, testCaseFinished }) => (testCaseStarted ?? testCaseFinished)?.timestamp ?? [])
    .map(({ seconds, nanos }) => seconds * 1e3 + nanos / 1e6)
  return { total: Math.max(...times) - Math.min(...times), choosing: Number(/choosing (\S+)/.exec(output)[1]) }
}

export function locks(projects) {
  for (const project of projects) {
    // No schedule beats this: the isolated scenarios alone, and the rest on all workers with no gap.
    const best = (4 + 196 / WORKERS) * WAIT
    const ratios = [1, 2, 3, 4, 5].map((seed) => run(project, tagsFor(200, seed * 7919), WAIT).total / best)
    row(
      project.label,
      '200 scenarios, to the best schedule',
      describe(ratios, 3),
      `at worst ${Math.max(...ratios).toFixed(3)}`,
    )
    for (const count of [2000, 20_000]) {
      const { total, choosing } = run(project, tagsFor(count, 7919), 0)
      const each = (time) => `${((time / count) * 1000).toFixed(0)} µs`
      row(
        project.label,
        `${count} scenarios that do not wait`,
        `${each(total)} each`,
        `${each(choosing)} of that choosing`,
      )
    }
  }
}
