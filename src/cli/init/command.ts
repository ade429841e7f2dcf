// The command `init`.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { EXIT, UsageError } from '../exit'
import { EXAMPLES } from './examples'
import { readProject } from './project'
import { ensureScript } from './script'
import { ASIDE, filesFor, USUAL } from './templates'

export function init(args: string[]): number {
  const example = args.length <= 1 && EXAMPLES.get(args[0])
  if (!example) {
    const options = [...EXAMPLES.keys()].filter(Boolean).join(' or ')
    const fix = args.every((it) => EXAMPLES.has(it)) ? 'choose one of them.' : 'run it in the folder of the project.'
    throw new UsageError(`init takes no arguments but ${options}.`, fix)
  }
  const project = readProject(example.usesPlaywright === true)
  // A second run would take the first one's files for the user's, and add companions to them.
  const earlier = [USUAL.steps, ASIDE.steps].find((file) => existsSync(file))
  if (earlier) {
    console.log(`This project is already set up: ${earlier} exists. Nothing was written.`)
    return EXIT.ok
  }
  const layout = project.isOccupied ? ASIDE : USUAL
  for (const [path, content] of filesFor(project, layout, example))
    console.log(`${createFile(path, content) ? 'created' : 'kept   '} ${path}`)
  // Beside a suite or a build, the example is only there to be looked at and deleted.
  const script = layout === USUAL ? ensureScript() : undefined
  if (script?.isNew) console.log(`added   the script "${script.name}" to package.json`)
  const run = `${project.runner} cucumber-js${layout === ASIDE ? ` --config ${ASIDE.config}` : ''}`
  const playwright = project.playwright === 'playwright-core' ? project.playwright : 'playwright'
  const browser = example.usesPlaywright && `${project.runner} ${playwright} install chromium`
  console.log(['\nNext:', project.install, browser, run].filter(Boolean).join('\n  '))
  const also = script ? `The script "${script.name}" runs Cucumber too. ` : ''
  console.log(`\n${also}Each run writes the report ${layout.report}.`)
  if (layout === ASIDE) {
    console.log(`\nThe example is in ${dirname(ASIDE.steps)}/, where your own suite and build do not look.`)
    console.log(`Copy what you need from ${ASIDE.config} into your own configuration, then delete both.`)
  }
  return EXIT.ok
}

function createFile(path: string, content: string): boolean {
  mkdirSync(dirname(path), { recursive: true })
  try {
    writeFileSync(path, content, { flag: 'wx' })
    return true
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false
    throw error
  }
}
