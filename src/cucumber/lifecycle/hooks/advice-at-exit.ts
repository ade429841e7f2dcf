// Two mistakes in setting up that none of our code gets to see. When the process fails, their traces are looked for.
import { existsSync, readFileSync } from 'node:fs'
import { relative } from 'node:path'
import { flushWarnings, warn } from '../../../platform/process/warn'
import { MISPLACED_REGISTER, REGISTER } from '../support/register-entry'

const CONFIG_FILES = ['js', 'cjs', 'mjs', 'json', 'yaml', 'yml', 'ts', 'cts', 'mts'].map(
  (ending) => `cucumber.${ending}`,
)

/** `files` are the support files, and `hasLoaded` is false if one of them threw. */
export function adviseAtExit(files: readonly string[], hasLoaded: boolean, isRegistered: boolean): void {
  if (!hasLoaded) files.forEach(lookForForeignDecorator)
  else if (!isRegistered && namesRegisterAsPath()) warn(MISPLACED_REGISTER)
  flushWarnings()
}

/** Cucumber's own function throws for want of a second argument. A wrapper of it would change every step's line. */
function lookForForeignDecorator(file: string): void {
  const source = readIfThere(file)
  const imported = [...source.matchAll(/import\s*\{([^}]*)\}\s*from\s*['"]@cucumber\/cucumber['"]/g)]
  const names = imported.flatMap(([, list = '']) => list.split(',').map((entry) => entry.trim().split(/\s+/).at(-1)))
  const misused = [...source.matchAll(/^[ \t]*@(\w+)\(/gm)].find(([, name]) => names.includes(name))
  if (!misused) return
  const [, name] = misused
  const line = source.slice(0, misused.index).split('\n').length
  warn(
    `@${name} (${relative(process.cwd(), file)}:${line}) is Cucumber's own function, which is no decorator.\n` +
      `Fix: import ${name} from 'cucumber-scenario-scope', not from '@cucumber/cucumber'.`,
  )
}

function namesRegisterAsPath(): boolean {
  const { argv } = process
  const given = argv.filter((_word, index) => ['-c', '--config'].includes(argv[index - 1] ?? ''))
  const text = [argv.join(' '), ...(given.length > 0 ? given : CONFIG_FILES).map(readIfThere)].join('\n')
  // The option that was named last before it.
  return text
    .split(REGISTER)
    .slice(0, -1)
    .some((before) =>
      /^(import|require|-[ir])$/.test(
        before.match(/\brequire-?module|\b(?:import|require)(?=["':= ])|\B-[ir]\b/gi)?.at(-1) ?? '',
      ),
    )
}

function readIfThere(file: string): string {
  return existsSync(file) ? readFileSync(file, 'utf8') : ''
}
