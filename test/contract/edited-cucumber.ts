// A copy of Cucumber with a small edit, of the kind that a minor release may bring, beside a copy of the built package.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from '../support/helpers'
import { installation } from '../support/project'

/** Each edit is `[files, from, to]`, and has to change something. Gives the copy's command. */
export function installEdited(folder, version, edits) {
  const modules = join(folder, 'node_modules')
  const [cucumber, ours] = [join(modules, '@cucumber/cucumber'), join(modules, 'cucumber-scenario-scope')]
  for (const parent of [join(modules, '@cucumber'), ours]) mkdirSync(parent, { recursive: true })
  // Hard links are far quicker than copies, so an edited file is removed before it is written.
  execFileSync('cp', ['-al', join(installation(version).home, 'node_modules/@cucumber/cucumber'), cucumber])
  execFileSync('cp', ['-al', join(ROOT, 'dist'), join(ROOT, 'package.json'), ours])
  writeFileSync(join(folder, 'package.json'), '{}')

  const lib = join(cucumber, 'lib')
  const sources = readdirSync(lib, { recursive: true, encoding: 'utf8' }).filter((file) => /\.m?js$/.test(file))
  for (const [files, from, to] of edits) {
    const changed = sources.filter((file) => files.test(file) && replaceIn(join(lib, file), from, to))
    if (changed.length === 0) throw new Error(`Cucumber ${version} has no ${from} in ${files}.`)
  }
  return join(cucumber, 'bin/cucumber.js')
}

function replaceIn(file, from, to) {
  const before = readFileSync(file, 'utf8')
  const after = before.replaceAll(from, to)
  if (after === before) return false
  rmSync(file)
  writeFileSync(file, after)
  return true
}
