// One project for each version of Cucumber, outside the checkout, with the packed package and its peers.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const PEERS = ['cucumber-tsflow@5.0.16', 'tsyringe@4.10', 'typed-inject@5.0', 'awilix@14.0', 'inversify@8.3']
const LEAKY = ['pg@8', 'dayjs@1', 'luxon@3', 'moment@2', 'undici@6', 'mongoose@8', 'i18next@23', 'redux@5']
const TOOLS = ['typescript@6.0', 'ts-node@10.9', 'tsx@4', '@types/node@20']

const npm = (args, cwd) =>
  execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] }).trim()

export function install() {
  const home = join(tmpdir(), 'cucumber-scenario-scope-bench')
  mkdirSync(home, { recursive: true })
  const tarball = join(home, npm(['pack', '--pack-destination', home]).split('\n').at(-1))
  return [
    { cucumber: '12.9', runtime: [] },
    { cucumber: '13.3', runtime: ['node@24'] },
  ].map(({ cucumber, runtime }) => {
    const folder = join(home, cucumber)
    // The rest is kept between runs, to save time.
    for (const stale of ['node_modules/cucumber-scenario-scope', 'package-lock.json'])
      rmSync(join(folder, stale), { recursive: true, force: true })
    cpSync(join(import.meta.dirname, 'micro'), join(folder, 'micro'), { recursive: true })
    writeFileSync(join(folder, 'package.json'), '{ "private": true }')
    npm(
      [
        'install',
        '--prefer-offline',
        tarball,
        `@cucumber/cucumber@${cucumber}`,
        ...runtime,
        ...PEERS,
        ...LEAKY,
        ...TOOLS,
      ],
      folder,
    )
    const node = runtime.length > 0 ? join(folder, 'node_modules/.bin/node') : process.execPath
    const version = execFileSync(node, ['--version'], { encoding: 'utf8' }).trim()
    return {
      folder,
      node,
      version: parseInt(cucumber),
      label: `Cucumber ${cucumber}, Node ${version}`,
      command: join(folder, 'node_modules/cucumber-scenario-scope/dist/cli/main.js'),
      cli: join(folder, 'node_modules/@cucumber/cucumber/bin/cucumber.js'),
    }
  })
}
