import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { expect } from 'chai'
import { createContainer, ScenarioScope, WiringError } from 'cucumber-scenario-scope/container'

export const ROOT = resolve(__dirname, '..', '..')

/** A test that starts so many processes that only `npm run test:soak` runs it. */
export const longTest = (title, body) => (process.env.LONG ? it : it.skip)(`${title} (long)`, body)

export const tick = () => new Promise((resolve) => setImmediate(resolve))

export function gate() {
  let open
  const opened = new Promise((resolve) => (open = resolve))
  return { open, opened }
}

/** A root container, and a function that runs one scenario in it. */
export function suite(options?) {
  const root = createContainer(options)
  const scope = root.get(ScenarioScope)
  return { root, scenario: (body, details?) => scope.run(body, details) }
}

export function thrown(work) {
  try {
    work()
  } catch (error) {
    return error
  }
  expect.fail('nothing was thrown')
}

export function rejection(promise) {
  return promise.then(
    () => expect.fail('nothing was rejected'),
    (error) => error,
  )
}

/** The problems that the start-up check finds, with this file's name and line replaced by HERE. */
export function problems(options?) {
  const error = thrown(() => createContainer(options))
  if (!(error instanceof WiringError)) throw error
  return error.problems.map(text)
}

export const text = (error) => `${error.name}: ${error.message}`.replace(/test\/[\w/.-]+\.ts:\d+/g, 'HERE')

export async function stderrOf(work) {
  const { write } = process.stderr
  let output = ''
  process.stderr.write = (chunk) => Boolean((output += chunk))
  try {
    await work()
  } finally {
    process.stderr.write = write
  }
  return output.replace(/test\/[\w/.-]+\.ts:\d+/g, 'HERE')
}

const folders = []
process.on('exit', () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })))

/** Inside the checkout by default, where the package and its tools resolve without an install. */
export function folderWith(files, parent = join(ROOT, 'tmp')) {
  mkdirSync(parent, { recursive: true })
  const folder = mkdtempSync(join(parent, 'project-'))
  folders.push(folder)
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content as string)
  }
  return folder
}
