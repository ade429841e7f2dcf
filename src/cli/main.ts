#!/usr/bin/env node
// The `scenario-scope` command.
import { describeError, ScenarioScopeError } from '../container/errors'
import { EXIT, UsageError } from './exit'
import { wrongCucumber } from './wrong-cucumber'

const HELP = `Usage: scenario-scope <command> [options]

Commands:
  init                        Set up this project with function steps. Replaces no file, and adds a script.
       --classes              With step classes.
       --playwright           With a browser.
       --service              With a server in a process of its own.
  check                       Run the start-up check, without building a bean.
  graph                       Print the beans, their scopes and their dependencies.
  bisect                      Find the earlier scenarios that make a later one fail.
       --report <file>        Explain the failures in a run's message or HTML report.
       --parallel <n>         Make a parallel run, and explain its failures.
  shake                       Try a passing suite in other orders, twice, and with --parallel in forced overlaps.
       --budget <time>        When to stop: 10m unless said.
       --seed <text>          Repeat an earlier shake.
  replay                      Run the trial that a finding of bisect or shake has printed.
  timings <report>...         Show where the time of a run or its shards went, and what would shorten it.
       --html <file>          Draw a timeline.
       --save <file>          Store each scenario's duration, for the plugin cucumber-scenario-scope/balance.
       --check                Exit with 1 unless each scenario ran once and the run passed.
       --tags <expression>    For --check: the run's own --tags, if it had any.

bisect and shake run the suite many times, against whatever it talks to. They write none of its reports.
       --reset <command>      Runs before each trial, for state in files or a database.

All but init and timings take the arguments of cucumber-js, such as:
  -p, --profile <name>        A profile of the Cucumber configuration (repeatable).
  -c, --config <file>         The Cucumber configuration file.
      --world-parameters <json>

Option of graph:
  -f, --format <format>       text (the default), mermaid or json.

Exit codes:
  0    Done. For bisect: a cause was found. For shake: the suite passed, and nothing was found in what was tried.
  1    The check found problems. For bisect: no cause was found. For shake and replay: something failed.
       For timings --check: a scenario failed, is missing or ran twice.
  2    Wrong usage, or the project could not be loaded. For shake also: it learnt nothing.
  130  Interrupted.
`

type Command = (args: string[]) => Promise<number> | number

// Loaded on demand, because `init` has to work before Cucumber is installed.
const COMMANDS = new Map<string, () => Promise<Command>>([
  ['init', async () => (await import('./init/command.js')).init],
  ['check', async () => (await import('./inspect/command.js')).check],
  ['graph', async () => (await import('./inspect/command.js')).graph],
  ['bisect', async () => (await import('./commands/bisect.js')).bisect],
  ['shake', async () => (await import('./commands/shake.js')).shake],
  ['replay', async () => (await import('./commands/replay.js')).replay],
  ['timings', async () => (await import('./commands/timings.js')).timings],
])

async function main([name, ...args]: string[]): Promise<number> {
  if ([name, ...args].some((arg) => arg === '--help' || arg === '-h')) {
    process.stdout.write(HELP)
    return EXIT.ok
  }
  const load = COMMANDS.get(name ?? '')
  if (!load) throw new UsageError(name ? `There is no command ${JSON.stringify(name)}.` : 'A command is missing.')
  // A command may work all the same, so this is a warning until one fails in a way that explains nothing.
  const warning = wrongCucumber()
  if (warning) console.error(warning)
  try {
    return await (
      await load()
    )(args)
  } catch (error) {
    if (!warning || error instanceof ScenarioScopeError) throw error
    console.error(`That is the likely cause of this: ${String(error).split('\n')[0]}`)
    return EXIT.unusable
  }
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
