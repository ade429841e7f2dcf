// The command `init`.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { EXIT, UsageError } from '../exit'
import { readProject } from './project'
import { filesFor, SECOND_CONFIG, STEP_FILE } from './templates'

export function init(args: string[]): number {
  if (args.length > 0) throw new UsageError('init takes no arguments.', 'run it in the folder of the project.')
  const project = readProject()
  // A second run would take the first one's files for the user's, and add companions to them.
  if (existsSync(STEP_FILE)) {
    console.log(`This project is already set up: ${STEP_FILE} exists. Nothing was written.`)
    return EXIT.ok
  }
  for (const [path, content] of filesFor(project))
    console.log(`${createFile(path, content) ? 'created' : 'kept   '} ${path}`)
  const run = project.hasCucumberConfig ? `npx cucumber-js --config ${SECOND_CONFIG}` : 'npx cucumber-js'
  console.log(['\nNext:', project.install, run].filter(Boolean).join('\n  '))
  if (project.hasCucumberConfig)
    console.log(`\nThen copy what you need from ${SECOND_CONFIG} into your own configuration.`)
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
