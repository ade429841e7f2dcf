// Installs the versions of Cucumber that tests run beside the root's, each with a copy of the built package.
import { execFileSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

const ROOT = join(import.meta.dirname, '..', '..')
const OURS = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).dependencies
const VERSIONS = {
  10: { '@cucumber/cucumber': '10.9.0' },
  11: { '@cucumber/cucumber': '11.0.1' },
  // It refuses Node 20. The weekly workflow puts Cucumber's newest release in its place.
  13: { '@cucumber/cucumber': process.env.NEWEST_CUCUMBER || '~13.3.0', node: '24' },
}

for (const [major, dependencies] of Object.entries(VERSIONS)) {
  const folder = join(ROOT, 'tmp', `cucumber-${major}`)
  const manifest = JSON.stringify({ private: true, dependencies: { ...OURS, ...dependencies } })
  const stamp = join(folder, 'installed.json')
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== manifest) {
    mkdirSync(folder, { recursive: true })
    writeFileSync(join(folder, 'package.json'), manifest)
    execFileSync('npm', ['install', '--prefer-offline', '--loglevel', 'error'], { cwd: folder, stdio: 'inherit' })
    writeFileSync(stamp, manifest)
  }
  const copy = join(folder, 'node_modules', 'cucumber-scenario-scope')
  rmSync(copy, { recursive: true, force: true })
  for (const part of ['package.json', 'dist']) cpSync(join(ROOT, part), join(copy, part), { recursive: true })
}
