#!/usr/bin/env node
// The `scenario-scope` command.
import { describeError, ScenarioScopeError } from '../container/errors'
import { EXIT, UsageError } from './exit'

const HELP = `Usage: scenario-scope <command> [options]

Commands:
  init                        Set up this project with function steps. Never overwrites a file.
       --classes              With step classes.
       --playwright           With a browser.
  check                       Run the start-up check, without building a bean.
  graph                       Print the beans, their scopes and their dependencies.
  bisect [cucumber-js args]   Find the earlier scenarios that make a later one fail.

check, graph and bisect take the arguments of cucumber-js, such as:
  -p, --profile <name>        A profile of the Cucumber configuration (repeatable).
  -c, --config <file>         The Cucumber configuration file.
      --world-parameters <json>

Option of graph:
  -f, --format <format>       text (the default), mermaid or json.

Exit codes:
  0    Done. For bisect: a polluter was found.
  1    The check found problems. For bisect: no polluter was found.
  2    Wrong usage, or the project could not be loaded.
  130  Interrupted.
`

type Command = (args: string[]) => Promise<number> | number

// Loaded on demand, because `init` has to work before Cucumber is installed.
const COMMANDS = new Map<string, () => Promise<Command>>([
  ['init', async () => (await import('./init/command.js')).init],
  ['check', async () => (await import('./inspect/command.js')).check],
  ['graph', async () => (await import('./inspect/command.js')).graph],
  ['bisect', async () => (await import('./bisect/command.js')).bisect],
])

async function main([name, ...args]: string[]): Promise<number> {
  if ([name, ...args].some((arg) => arg === '--help' || arg === '-h')) {
    process.stdout.write(HELP)
    return EXIT.ok
  }
  const load = COMMANDS.get(name ?? '')
  if (!load) throw new UsageError(name ? `There is no command ${JSON.stringify(name)}.` : 'A command is missing.')
  return (await load())(args)
}

function report(error: unknown): number {
  const isForeign = error instanceof Error && !(error instanceof ScenarioScopeError)
  console.error(isForeign ? error : describeError(error))
  return EXIT.unusable
}

// A process that the suite left behind may hold one of our pipes, which must not keep a finished command waiting.
void main(process.argv.slice(2))
  .catch(report)
  .then((code) => process.stdout.write('', () => process.stderr.write('', () => process.exit(code))))
