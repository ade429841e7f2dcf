// Projects that have the application in app.cjs, and a look at the processes that they leave.
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { LIBRARY, project } from '../support/project'

export const APP = join(__dirname, 'app.cjs')

export const numbersIn = (file) =>
  existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1).map(Number) : []

/** One that has ended and waits to be reaped does not count. */
export function isAlive(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'))
  } catch {
    return false
  }
}

/** Gives up after a time that only a fault can take. */
export async function until(condition) {
  for (const deadline = Date.now() + 40_000; !condition() && Date.now() < deadline;) await sleep(20)
}

export async function ask({ url }, route, argument = '') {
  return JSON.parse(await (await fetch(`${url}/${route}/${encodeURIComponent(argument)}`)).text())
}

const HELPERS = [
  `import { defineService } from 'cucumber-scenario-scope/service'`,
  `process.env.PIDS = process.env.EVENTS + '.pids'`,
  `cucumber.setDefaultTimeout(50_000)`,
  `const ask = ${String(ask).replaceAll('\n', ' ')};`,
].join('; ')

/** Its `steps` also see `defineService` and `ask`. */
export function serviceProject({ files = {}, ...options }) {
  const suite = project({
    imports: LIBRARY + HELPERS,
    files: { 'app.cjs': readFileSync(APP, 'utf8'), ...files },
    ...options,
  } as never)
  const pids = () => numbersIn(join(suite.folder, 'events.txt.pids'))
  const asked = () => numbersIn(join(suite.folder, 'events.txt.pids.asked'))
  return { ...suite, pids, asked, alive: () => pids().filter(isAlive) }
}
