// How often `bisect` and `shake` name a planted cause, and for how much work. PostgreSQL needs DATABASE_URL and psql.
import { createWriteStream, readFileSync, statSync, writeFileSync } from 'node:fs'
import { once } from 'node:events'
import { join } from 'node:path'
import { findingsIn as namedIn, freePort, realisticSuite } from '../test/support/realistic.mjs'
import { row } from './micro/measure.cjs'
import { plantedSuite, RESETS } from './planted.mjs'
import { featureFiles, workspace } from './workspace.mjs'

const SEEDS = Number(process.env.SEEDS ?? 5)
const COLLISIONS = ['borrowed', 'wiped', 'overwritten']
const HEADINGS = { after: 'after', without: 'without', twice: 'when it is run twice', flaky: 'now and then' }

function* suites(projects) {
  const stores = Object.keys(RESETS).filter((store) => store !== 'PostgreSQL' || process.env.DATABASE_URL)
  for (let seed = 1; seed <= SEEDS; seed++)
    yield { store: stores[seed % stores.length], seed, project: projects[seed % projects.length] }
}

function findingsIn(stdout) {
  return stdout.split('\n\n').flatMap((text) => {
    const names = [...text.matchAll(/^ *"(.*?)" \(features/gm)].map(([, name]) => name)
    return /^".*\) fails /.test(text) ? { text, names, command: text.split('Reproduce it with:\n  ')[1].trim() } : []
  })
}

/** Where both scenarios do the same, either may be the one that fails. No third scenario may be named, or get a tag. */
function isAbout({ text, names }, { kind, name, step, other }) {
  const places = new Set(text.match(/features\/\d+\.feature:\d+/g))
  const isPair = places.size === (other ? 2 : 1) && names.every((it) => it.endsWith(` of ${name}`))
  // The one that overwrites a key also deletes it in its After hook, which fails the victim with another error.
  const calls = [`the step "${step}"`, ...(kind === 'overwritten' ? ['the After hooks'] : [])]
  return (
    isPair &&
    text.includes(`) fails ${HEADINGS[kind] ?? 'beside'}`) &&
    (!step || calls.some((call) => text.includes(`stopped after ${call}`)))
  )
}

export async function bisect(projects) {
  for (const { store, seed, project } of suites(projects)) {
    const { causes, files } = plantedSuite(store, seed, [...COLLISIONS, ...COLLISIONS.slice(0, 1), 'flaky'], {
      sideBySide: true,
    })
    const suite = workspace(project, 'bisect', files)
    if (RESETS[store][1]) await suite.shell(RESETS[store][1])
    await suite.cucumber(['--parallel', '4', '--format', 'html:ci.html'], { PAUSES: '1' })
    const { stdout, stderr } = await suite.command(['bisect', '--report', 'ci.html', ...RESETS[store]])
    const failed = causes.filter(({ step, name }) => step && stderr.includes(` of ${name}" (`))
    const findings = findingsIn(stdout)
    const named = failed.flatMap((cause) => findings.find((finding) => isAbout(finding, cause)) ?? [])
    let replays = 0
    for (const { command } of named)
      for (let turn = 0; turn < 3; turn++) replays += Number((await suite.shell(command)).stdout.includes('(1 failed)'))
    const wrong = findings.filter((finding) => !causes.some((cause) => isAbout(finding, cause)))
    row(
      project.label,
      store,
      `${named.length} of ${failed.length} named`,
      `${/found in (\d+) run/.exec(stdout)[1]} trials in all`,
      `${wrong.length} wrong`,
      `commands fail ${replays} of ${named.length * 3}`,
    )
    if (wrong.length > 0 || named.length < failed.length) console.error(stdout)
  }
}

export async function shake(projects) {
  for (const { store, seed, project } of suites(projects)) {
    const { causes, files } = plantedSuite(store, seed, ['after', 'without', 'twice', ...COLLISIONS, 'port', 'flaky'])
    const suite = workspace(project, 'shake', files)
    const { stdout, ms } = await suite.command(['shake', '--parallel', '2', '--seed', String(seed), ...RESETS[store]])
    const findings = findingsIn(stdout)
    const found = (kinds) => {
      const planted = causes.filter(({ kind }) => kinds.includes(kind))
      return `${planted.filter((cause) => findings.some((finding) => isAbout(finding, cause))).length} of ${planted.length}`
    }
    const wrong = findings.filter((finding) => !causes.some((cause) => isAbout(finding, cause)))
    const [, scenarios, trials] = /(\d+) scenarios run in (\d+) trials/.exec(stdout)
    row(
      project.label,
      store,
      `order ${found(['after', 'without', 'twice'])}`,
      `collisions ${found([...COLLISIONS, 'port'])}`,
      `flaky ${found(['flaky'])}`,
      `${wrong.length} wrong`,
      `${(scenarios / 200).toFixed(1)} suites' scenarios in ${trials} processes and ${(ms / 1000).toFixed(0)} s`,
    )
    if (wrong.length > 0 || findings.length < causes.length - 1) console.error(stdout)
  }
}

const START_UP = { START_UP: '2000' }

/** The target is one finding with all seven victims, in at most 15 trials. */
export async function manyVictims(projects) {
  for (let seed = 1; seed <= SEEDS; seed++) {
    const [project, cause] = [projects[seed % projects.length], ['maintenance', 'port', 'locale'][seed % 3]]
    const { names, files } = realisticSuite(seed, { cause, victims: 7, innocents: 60, isFirst: true })
    const [suite, env] = [workspace(project, 'victims', files), { PORT: await freePort() }]
    const run = cause === 'locale' ? [] : ['--parallel', '2']
    await suite.cucumber([...run, '--format', 'message:ci.ndjson'], { ...env, MEET: run.length > 0 ? '7' : '' })
    const { stdout, ms } = await suite.command(['bisect', '--report', 'ci.ndjson'], { ...env, ...START_UP })
    const findings = namedIn(stdout, names)
    const named = (kind) => findings.flatMap((it) => it.names).filter((name) => name.startsWith(kind)).length
    const work = `${/found in (\d+) run/.exec(stdout)[1]} trials, ${(ms / 1000).toFixed(0)} s`
    row(
      project.label,
      cause,
      `${findings.length} finding`,
      `${named('victim')} of 7 victims`,
      `${named('innocent')} wrong`,
      work,
    )
    if (findings.length !== 1 || named('victim') < 7) console.error(stdout)
  }
}

/** The target is overlaps by a third of the budget, on a suite that is far too long for it. */
export async function firstOverlap(projects) {
  const budget = 120
  for (let seed = 1; seed <= SEEDS; seed++) {
    const project = projects[seed % projects.length]
    const suite = workspace(project, 'long', realisticSuite(seed, { innocents: 200 * seed }).files)
    const args = ['shake', '--parallel', '2', '--seed', String(seed), '--budget', `${budget}s`]
    // A hook notes when a scenario ends on the second worker, which only an overlap has.
    const note = `require('@cucumber/cucumber').After(() => process.env.CUCUMBER_WORKER_ID === '1' && require('fs').appendFileSync('ends', Date.now() + '\\n'))`
    writeFileSync(join(suite.folder, 'note.cjs'), note)
    const began = Date.now()
    const { stdout, code } = await suite.command([...args, '--require', 'note.cjs'], { ...START_UP, MOMENT: '500' })
    const first = (parseInt(readFileSync(join(suite.folder, 'ends'), 'utf8')) - began) / 1000
    const covered = /^Overlaps: (.*?) of step/m.exec(stdout)?.[1]
    row(
      project.label,
      `${200 * seed} scenarios`,
      `first overlap at ${first.toFixed(1)} of ${budget} s`,
      covered,
      `exit code ${code}`,
    )
  }
}

// What the audit does not see: how to leak it, and what is true until then.
const LEAKS = {
  dayjs: [`require('dayjs/locale/de'); require('dayjs').locale('de')`, `require('dayjs').locale() === 'en'`],
  luxon: [
    `require('luxon').Settings.defaultZone = 'Asia/Tokyo'`,
    `require('luxon').DateTime.now().zoneName !== 'Asia/Tokyo'`,
  ],
  moment: [`require('moment').locale('de')`, `require('moment').locale() === 'en'`],
  undici: [
    `require('undici').setGlobalDispatcher(new (require('undici').MockAgent)())`,
    `!(require('undici').getGlobalDispatcher() instanceof require('undici').MockAgent)`,
  ],
  mongoose: [`require('mongoose').set('strictQuery', 'throw')`, `require('mongoose').get('strictQuery') !== 'throw'`],
  i18next: [`await require('i18next').init({ lng: 'de' })`, `require('i18next').language !== 'de'`],
  redux: [`store.dispatch({ type: 'add' })`, `store.getState() === 0`],
  URL: [`url.searchParams.set('tenant', 'a')`, `!url.search`],
  Headers: [`headers.set('tenant', 'a')`, `!headers.has('tenant')`],
  closure: [`counter.add()`, `counter.read() === 0`],
}

export async function missedLeaks([project]) {
  const names = Object.keys(LEAKS)
  const steps = `const { Given } = require('@cucumber/cucumber'), assert = require('node:assert')
    const store = require('redux').legacy_createStore((count = 0, { type }) => count + (type === 'add'))
    const url = new URL('http://shop.test'), headers = new Headers()
    const counter = ((count) => ({ add: () => count++, read: () => count }))(0)
    ${names.map((name) => `Given('leak ${name}', async () => { ${LEAKS[name][0]} }); Given('check ${name}', () => assert.ok(${LEAKS[name][1]}))`).join('\n')}`
  const scenarios = ['check', 'leak'].flatMap((verb) =>
    names.map((name) => ({ name: `${verb} ${name}`, steps: [`${verb} ${name}`] })),
  )
  const { stdout } = await workspace(project, 'leaks', { 'steps.cjs': steps, ...featureFiles(scenarios) }).command([
    'shake',
    '--seed',
    '1',
  ])
  const pairs = findingsIn(stdout).map((finding) => finding.names.join())
  row(
    project.label,
    `${names.filter((name) => pairs.includes(`check ${name},leak ${name}`)).length} of ${names.length} named`,
    `${pairs.length} findings`,
  )
}

export async function largeReport([project]) {
  const scenarios = Array.from({ length: 20_000 }, (_, index) => ({
    name: String(index),
    steps: Array(5).fill('a step'),
  }))
  const peak = `process.on('exit', () => console.log('PEAK', process.resourceUsage().maxRSS))`
  const steps = `require('@cucumber/cucumber').Given('a step', () => {})`
  const suite = workspace(project, 'report', { 'steps.cjs': steps, 'peak.cjs': peak, ...featureFiles(scenarios) })
  await suite.cucumber(['--format', 'message:0.ndjson'])
  const screenshot = JSON.stringify({
    attachment: { body: 'A'.repeat(100_000), mediaType: 'image/png', contentEncoding: 'BASE64' },
  })
  const out = createWriteStream(join(suite.folder, '1.ndjson'))
  for (const line of readFileSync(join(suite.folder, '0.ndjson'), 'utf8').split('\n'))
    if (!out.write(`${line.startsWith('{"testCaseFinished') ? `${screenshot}\n` : ''}${line}\n`))
      await once(out, 'drain')
  await once(out.end(), 'close')
  for (const file of ['0.ndjson', '1.ndjson']) {
    const { stdout, ms } = await suite.command(['bisect', '--report', file], { NODE_OPTIONS: '--require ./peak.cjs' })
    if (!stdout.includes('0 of 20000 scenarios')) throw new Error(stdout)
    const size = statSync(join(suite.folder, file)).size / 2 ** 20
    row(
      `${size.toFixed(0)} MB report`,
      `${(ms / 1000).toFixed(1)} s`,
      `${(/PEAK (\d+)/.exec(stdout)[1] / 1024).toFixed(0)} MB at the peak`,
    )
  }
  await suite.shell('rm *.ndjson')
}
