// Runs the samples of Cucumber's compatibility kit and compares our messages with the kit's.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { expect } from 'chai'
import { ROOT } from '../support/helpers'
import { compile, project } from '../support/project'

const KIT = join(ROOT, 'node_modules/@cucumber/compatibility-kit/features')

// Through the API: the command drops its messages when a run hook fails, and refuses `--order reverse`.
const RUNNER = `
  import { appendFileSync } from 'node:fs'
  import { loadConfiguration, runCucumber } from '@cucumber/cucumber/api'
  const { runConfiguration } = await loadConfiguration({ provided: process.argv.slice(2) })
  await runCucumber(runConfiguration, {}, (message) => appendFileSync(process.env.EVENTS, JSON.stringify(message) + '\\n'))`

const ours = compile(readFileSync(join(__dirname, 'samples.ts'), 'utf8'))

async function messagesOf(version, sample, glue, register) {
  const folder = join(KIT, sample)
  const argumentFile = join(folder, `${sample}.arguments.txt`)
  const args = existsSync(argumentFile) ? readFileSync(argumentFile, 'utf8').trim().split(' ') : []
  const features = readdirSync(folder).filter((name) => name.includes('.feature'))
  const { node } = project({ version, steps: '', register, files: { 'steps.js': glue, 'run.mjs': RUNNER } })
  const paths = features.map((name) => join(folder, name))
  const { events } = await node(['run.mjs', ...paths, ...args], { SAMPLE: sample, SAMPLE_FOLDER: folder })
  return comparable(events.map((line) => JSON.parse(line)))
}

/** The kit's own glue, pointed at cucumber-js. */
function plainMessagesOf(version, sample) {
  const file = join(KIT, sample, `${sample}.ts`)
  const source = (existsSync(file) ? readFileSync(file, 'utf8') : '')
    .replace('@cucumber/fake-cucumber', '@cucumber/cucumber')
    .replaceAll('import.meta.dirname', 'process.env.SAMPLE_FOLDER')
    .replace(/\bParameterType\b/g, 'defineParameterType')
  // Unlike the kit's runner, cucumber-js insists on a parameter for each argument.
  return messagesOf(version, sample, compile(source.replace(/(\{string\}', )\(\)/g, '$1(_)')), false)
}

/** Leaves out the library's hooks, times, paths and stack text, and numbers the ids in order of appearance. */
function comparable(messages) {
  const ids = new Map()
  const hidden = new Set()
  const isHidden = (object) => {
    const isOurs = /dist\/bundle\/|src\/cucumber\/lifecycle\//.test(object.sourceReference?.uri)
    const hide = isOurs || [object.hookId, object.testStepId, object.testRunHookStartedId].some((id) => hidden.has(id))
    if (hide && object.id) hidden.add(object.id)
    return hide
  }
  const clean = (value, key = '') => {
    if (Array.isArray(value))
      return value.filter((item) => !isHidden(item)).map((item) => clean(item, key.replace(/s$/, '')))
    if (typeof value !== 'object')
      return /^id$|Id$/.test(key) ? (ids.get(value) ?? ids.set(value, ids.size).get(value)) : value
    const isIgnored = (name) =>
      ['timestamp', 'duration', 'uri', 'sourceReference', 'stackTrace'].includes(name) ||
      (name === 'message' && 'status' in value)
    const names = Object.keys(value)
      .filter((name) => !isIgnored(name))
      .sort()
    return Object.fromEntries(names.map((name) => [name, clean(value[name], name)]))
  }
  // `meta` describes the machine and the implementation.
  return messages.flatMap((message) => (message.meta || isHidden(Object.values(message)[0]) ? [] : clean(message)))
}

/**
 * Where plain cucumber-js differs from the kit, the test proves it, and holds us to its messages instead. It cannot run
 * the unsupported samples at all.
 */
export function declareKitTests(version, plainDiffers, unsupported) {
  for (const sample of readdirSync(KIT)) {
    const lines = readFileSync(join(KIT, sample, `${sample}.ndjson`), 'utf8')
      .trim()
      .split('\n')
    const kit = comparable(lines.map((line) => JSON.parse(line)))
    if (![...plainDiffers, ...unsupported].includes(sample)) {
      it(`${sample} matches the kit`, async () => expect(await messagesOf(version, sample, ours, true)).to.eql(kit))
      continue
    }
    it(`${sample} is beyond plain cucumber-js${unsupported.includes(sample) ? '' : ', and matches that'}`, async () => {
      const plain = await plainMessagesOf(version, sample)
      expect(isDeepStrictEqual(plain, kit)).to.equal(false)
      if (!unsupported.includes(sample)) expect(await messagesOf(version, sample, ours, true)).to.eql(plain)
    })
  }
}
