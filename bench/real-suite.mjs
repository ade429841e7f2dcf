// One suite with a server, a database and a browser, written in four ways. Needs Linux, Chromium and PostgreSQL.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { delimiter, dirname, join } from 'node:path'
import { describe, median, row } from './micro/measure.cjs'

const ROUNDS = Number(process.env.ROUNDS ?? 7)
const MEMORY_ROUNDS = 2
const WORKERS = process.env.WORKERS ?? '2'
const PACKAGES = ['playwright-bdd@9.2', '@playwright/test@1.66', 'playwright-core@1.66', 'pg@8']
const SOURCE = join(import.meta.dirname, 'real-suite')

/** Ten files of ten scenarios: 33 in the browser, 10 that change the tax, 27 more that depend on it, and 30 that do not. */
function writeFeatures(folder) {
  const scenario = (number) => {
    const [item, net] = [`item${number + 1}`, (number + 1) % 50]
    const place = number % 10
    if (place === 5) return ['@prices @tax', 'the tax is 7', `I order ${item}`, `my total is ${net * 107}`]
    if ([0, 3, 7].includes(place) || (place === 8 && number < 30))
      return ['@prices @browser', `I order ${item} on the page`, `the page shows ${net * 120}`]
    if ([1, 4, 8].includes(place)) return ['@prices', `I order ${item}`, `my total is ${net * 120}`]
    return ['', `I call myself user${number}`, `my name is user${number}`]
  }
  mkdirSync(join(folder, 'features'), { recursive: true })
  for (let file = 0; file < 10; file++) {
    const scenarios = Array.from({ length: 10 }, (_, index) => {
      const [tags, ...steps] = scenario(file * 10 + index)
      return `${tags}\nScenario: Number ${index}\n${steps.map((step) => `  * ${step}\n`).join('')}`
    })
    writeFileSync(join(folder, 'features', `${file}.feature`), `Feature: Number ${file}\n${scenarios.join('')}`)
  }
}

function contendersFor(version) {
  const options = `--parallel ${WORKERS} --format summary`
  const cucumber = (name) => `cucumber-js --config ${name}/cucumber.cjs ${options}`
  return {
    plain: {
      command:
        version === 12
          ? `node --require tsx/cjs plain/start-12.ts ${options}`
          : `${cucumber('plain')} --require plain/start-13.ts`,
      support: ['cucumber.cjs', 'support.ts', `start-${version}.ts`],
    },
    ours: { command: cucumber('ours'), support: ['cucumber.cjs', 'support.ts'] },
    // Each worker has its own application and database, so this one needs no lock and cleans nothing up.
    'own-server': { command: cucumber('own-server'), support: ['cucumber.cjs', 'support.ts'] },
    'playwright-bdd': {
      command: `cd playwright-bdd && bddgen && playwright test --workers ${WORKERS} --reporter dot`,
      support: ['playwright.config.ts', 'support.ts', 'start.ts'],
    },
  }
}

/** Without blank lines and comments. */
function linesIn(name, files) {
  return files.flatMap((file) => readFileSync(join(SOURCE, name, file), 'utf8').match(/^ *[^\s/].*/gm)).length
}

/** Proportional set sizes, so that pages which processes share count once. */
function megabytesOfTree(pid) {
  try {
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    )
    const own = /^Pss: +(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))[1] / 1024
    return children.reduce((sum, child) => sum + megabytesOfTree(child), own)
  } catch {
    // It has just ended.
    return 0
  }
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

async function run(command, cwd, env, samplesMemory) {
  const SHOP_PORT = await freePort()
  const started = performance.now()
  const child = spawn('sh', ['-c', command], { cwd, env: { ...env, SHOP_PORT } })
  let [output, megabytes] = ['', 0]
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk))
  const sampling =
    samplesMemory && setInterval(() => (megabytes = Math.max(megabytes, megabytesOfTree(child.pid))), 100)
  const [code] = await once(child, 'close')
  clearInterval(sampling)
  if (code !== 0 || !/\b100 passed/.test(output)) throw new Error(`${command} did not pass:\n${output}`)
  return { seconds: (performance.now() - started) / 1000, megabytes }
}

/** Debian keeps PostgreSQL's server programs off the PATH. */
function postgresBinaries(paths) {
  const debian = '/usr/lib/postgresql'
  const versions = existsSync(debian) ? readdirSync(debian).sort((one, other) => other - one) : []
  const folders = [...paths, ...versions.map((version) => join(debian, version, 'bin'))]
  const found = folders.find((folder) => existsSync(join(folder, 'initdb')))
  if (!found) throw new Error("PostgreSQL's initdb was not found. Install the server, or set POSTGRES_BIN.")
  return found
}

export async function realSuite(projects) {
  const paths = process.env.PATH.split(delimiter)
  // Playwright's own default is the headless shell.
  const candidates = ['chromium-headless-shell', 'chromium'].flatMap((name) =>
    paths.map((folder) => join(folder, name)),
  )
  const CHROMIUM = process.env.CHROMIUM ?? candidates.find(existsSync)
  const POSTGRES_BIN = process.env.POSTGRES_BIN ?? postgresBinaries(paths)
  for (const { folder, node, label, version } of projects) {
    execFileSync('npm', ['install', '--prefer-offline', ...PACKAGES], { cwd: folder, stdio: 'pipe' })
    const home = join(folder, 'real-suite')
    cpSync(SOURCE, home, { recursive: true })
    writeFileSync(join(home, 'tsconfig.json'), '{ "compilerOptions": { "experimentalDecorators": true } }')
    writeFeatures(home)
    const PATH = [dirname(node), join(folder, 'node_modules/.bin'), ...paths].join(delimiter)
    const env = { ...process.env, PATH, CHROMIUM, POSTGRES_BIN, FORCE_COLOR: '0' }
    const contenders = Object.entries(contendersFor(version)).map(([name, it]) => ({
      ...it,
      name,
      seconds: [],
      megabytes: [],
    }))
    // Sampling takes processor time, so memory has rounds of its own. They come first, and warm the caches.
    for (let round = 0; round < MEMORY_ROUNDS + ROUNDS; round++) {
      const measure = round < MEMORY_ROUNDS ? 'megabytes' : 'seconds'
      for (const contender of round % 2 ? contenders.toReversed() : contenders)
        contender[measure].push((await run(contender.command, home, env, measure === 'megabytes'))[measure])
    }
    for (const { name, seconds, megabytes, support } of contenders) {
      const ratios = seconds.map((time, round) => time / contenders[0].seconds[round])
      row(
        label,
        name,
        `${describe(seconds)} s`,
        `${describe(ratios, 3)} x`,
        `${median(megabytes).toFixed(0)} MB`,
        `${linesIn(name, support)} lines of support`,
        `${linesIn(name, ['steps.ts'])} of steps`,
      )
    }
  }
}
