// How often `bisect` and `shake` name a planted cause, and for how much work. PostgreSQL needs DATABASE_URL and psql.
import { createWriteStream, readFileSync, statSync } from 'node:fs'
import { once } from 'node:events'
import { join } from 'node:path'
import { row } from './micro/measure.cjs'
import { plantedSuite, RESETS } from './planted.mjs'
import { featureFiles, workspace } from './workspace.mjs'

const SEEDS = Number(process.env.SEEDS ?? 2)
const COLLISIONS = ['borrowed', 'wiped', 'overwritten']
const HEADINGS = { after: 'after', without: 'without', twice: 'when it is run twice', flaky: 'now and then' }

function* suites(projects) {
  const stores = Object.keys(RESETS).filter((store) => store !== 'PostgreSQL' || process.env.DATABASE_URL)
  for (let seed = 1; seed <= SEEDS; seed++)
    for (const [index, store] of stores.entries())
      yield { store, seed: seed * 10 + index, project: projects[(seed + index) % 2] }
}

function findingsIn(stdout) {
  return stdout.split('\n\n').flatMap((text) => {
    const names = [...text.matchAll(/^ *"(.*?)" \(features/gm)].map(([, name]) => name)
    return /^".*\) fails /.test(text) ? { text, names, command: text.split('Reproduce it with:\n  ')[1].trim() } : []
  })
}

/** Where both scenarios do the same, either may be the one that fails. */
function isAbout({ text, names }, { kind, name, step, other }) {
  const isPair = names.length === (other ? 2 : 1) && names.every((it) => it.endsWith(` of ${name}`))
  return (
    isPair &&
    text.includes(`) fails ${HEADINGS[kind] ?? 'beside'}`) &&
    (!step || text.includes(`stopped after the step "${step}"`))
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
    const starts = [...stderr.matchAll(/^Run (\d+): "(?:victim|cause) of (.*?)" .* alone$/gm)]
    const ends = [...starts.slice(1).map(([, run]) => run - 1), Number(/found in (\d+) run/.exec(stdout)[1])]
    const failed = causes.filter(({ step, name }) => step && starts.some((start) => start[2] === name))
    const findings = findingsIn(stdout)
    const named = failed.flatMap((cause) => findings.find((finding) => isAbout(finding, cause)) ?? [])
    let replays = 0
    for (const { command } of named)
      for (let turn = 0; turn < 10; turn++)
        replays += Number((await suite.shell(command)).stdout.includes('(1 failed)'))
    const wrong = findings.filter((finding) => !causes.some((cause) => isAbout(finding, cause)))
    const most = Math.max(...starts.map(([, run], index) => ends[index] - run + 1))
    row(
      project.label,
      store,
      `${named.length} of ${failed.length} named`,
      `at most ${most} trials`,
      `${wrong.length} wrong`,
      `commands fail ${replays} of ${named.length * 10}`,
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
