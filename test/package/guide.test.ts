// A reader's way through the guide: its own commands and files, in its order, in an empty folder outside the checkout.
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { expect } from 'chai'
import { LAUNCH } from '../support/browser'
import { folderWith, ROOT } from '../support/helpers'
import { CLEAN_PATH, succeed, tarball } from '../support/installed'
import { execute } from '../support/project'
import { filesIn, samplesIn } from '../support/samples'

const { version, devDependencies } = require('../../package.json')
const GUIDE = samplesIn('docs/guide.md')
const COMMANDS = GUIDE.flatMap(({ language, code }) => (language === 'sh' ? code.trim().split('\n') : []))
const CONFIGURATIONS = { commonjs: ['cucumber.cjs'], module: ['cucumber.mjs', 'register.mjs'] }
// Each command has a time limit of its own.
const NO_LIMIT = 0
const FAILING = 'features/failing.feature'
const ENV = { PATH: CLEAN_PATH, CHROMIUM: LAUNCH.executablePath, npm_config_prefer_offline: 'true' }

const shell = (command, folder) => succeed('sh', ['-c', command], folder, ENV)
/** Leaves out the indentation of Cucumber's formatter, ports and times. */
const steady = (text) =>
  text
    .replace(/^ +/gm, '')
    .replace(/:\d{4,5}\//g, ':PORT/')
    .replace(/\([\d.]+ m?s\)/g, '(TIME)')

function write(folder, files) {
  for (const [file, code] of Object.entries<string>(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true })
    writeFileSync(join(folder, file), code)
  }
}

/** The system's Chromium stands in for the download, so Playwright has to be a version that is known to drive it. */
async function install(source) {
  const folder = folderWith({}, tmpdir())
  for (const command of COMMANDS.filter((line) => line.startsWith('npm install'))) {
    const pinned = command.replace(/ playwright$/, `$&@${devDependencies.playwright}`)
    await shell(pinned.replace(`./cucumber-scenario-scope-${version}.tgz`, source), folder)
  }
  return folder
}

/** Installing is the slow part, and is the same for both kinds of module. */
function copyOf(installed, type) {
  const manifest = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'))
  const folder = folderWith({ 'package.json': JSON.stringify({ ...manifest, type }) }, tmpdir())
  execFileSync('cp', ['-al', join(installed, 'node_modules'), folder])
  return folder
}

async function start(installed, type) {
  const folder = copyOf(installed, type)
  await shell(
    COMMANDS.find((line) => line.endsWith(' init')),
    folder,
  )
  const configurations = Object.values(CONFIGURATIONS).flat()
  const files = Object.entries(filesIn('docs/guide.md')).filter(([file]) => !configurations.includes(file))
  write(folder, Object.fromEntries(files.filter(([file]) => file !== FAILING)))
  return folder
}

async function isGreen(command, folder, scenarios = 8) {
  const { stdout, stderr } = await shell(command, folder)
  expect(stdout).to.contain(`${scenarios} scenarios (${scenarios} passed)`)
  expect(stderr).to.equal('')
}

describe('the guide, with the package from its tarball', () => {
  let installed
  before(async function () {
    this.timeout(NO_LIMIT)
    installed = await install(await tarball())
  })

  for (const type of ['commonjs', 'module']) {
    it(`compiles, passes its commands and fails as it shows, in ${type}`, async () => {
      const folder = await start(installed, type)
      await shell('npx tsc', folder)
      const [check, inCi] = COMMANDS.slice(-2)
      expect((await shell(check, folder)).stdout).to.contain('passed')
      await isGreen(inCi, folder)
      expect(existsSync(join(folder, 'reports/junit.xml'))).to.equal(true)

      // The last run is serial, and has the configuration that the guide gives in place of the one from `init`.
      rmSync(join(folder, 'cucumber.cjs'))
      const files = filesIn('docs/guide.md')
      write(folder, Object.fromEntries([...CONFIGURATIONS[type], FAILING].map((file) => [file, files[file]])))
      const { code, stdout } = await execute('npx', ['cucumber-js'], folder, ENV)
      expect(stdout).to.contain('9 scenarios (1 failed, 8 passed)')
      expect(code).to.equal(1)
      expect(steady(stdout), stdout).to.contain(steady(GUIDE.find(({ language }) => language === 'text').code))
    })
  }

  it("runs the README's first steps, type-checked", async () => {
    const folder = copyOf(installed, 'commonjs')
    await shell('npx scenario-scope init', folder)
    write(folder, filesIn('README.md'))
    await shell('npx tsc', folder)
    await isGreen('npx cucumber-js', folder, 5)
  })
})

describe('the guide, with the package from a git URL', () => {
  let installed
  // npm builds the package, for which it installs all our tools.
  before(async function () {
    this.timeout(NO_LIMIT)
    installed = await install(`git+file://${ROOT}`)
  })

  for (const type of ['commonjs', 'module'])
    it(`passes in ${type}`, async () => isGreen('npx cucumber-js --parallel 2', await start(installed, type)))
})
