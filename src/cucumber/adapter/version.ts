// How the versions of Cucumber differ, and which of them we support.
import { basename } from 'node:path'
import { version } from '@cucumber/cucumber'
import { SetupError } from './errors'

const [MAJOR = 0, MINOR = 0, PATCH = 0] = String(version).split('.').map(Number)

function isAtLeast(major: number, minor: number = 0): boolean {
  return MAJOR > major || (MAJOR === major && MINOR >= minor)
}

export const CUCUMBER = {
  name: `Cucumber ${version}`,
  /** Earlier versions run no further run hook after one has failed. */
  runsEveryRunHook: isAtLeast(13),
  hasWorkerThreads: isAtLeast(13),
  /** Whether our tests run on this minor version. A trick that only saves time is used on no other. */
  isTested: ['10.9', '11.0', '11.3', '12.5', '12.9', '13.2', '13.3'].includes(`${MAJOR}.${MINOR}`),
  /** Whether a run is known to be empty by the time of its BeforeAll hooks. */
  plansBeforeRunHooks: MAJOR === 12,
  hasCoordinatorHooks: isAtLeast(13, 2),
  isTooOld: !isAtLeast(10, 9),
  hasPlugins: isAtLeast(12, 5),
}

/** Otherwise it runs them in reverse. */
export function runsAfterAllAsDefined(isWorker: boolean): boolean {
  return MAJOR === 10 ? isWorker : MAJOR === 11 && (MINOR === 0 || (MINOR === 1 && PATCH === 0))
}

/** Up to version 12, the command exits at once when an AfterAll hook throws in a serial run, with no report written. */
export function throwingLosesReports(): boolean {
  return !CUCUMBER.runsEveryRunHook && isStockCommand()
}

/** Whether this process is the `cucumber-js` command, and not a program that calls Cucumber's API. */
export function isStockCommand(): boolean {
  return /^cucumber(-js|\.js)$/.test(basename(require.main?.filename ?? process.argv[1] ?? ''))
}

/** Reads a private part, which has to be of that type or pass that test. */
export function part<T>(holder: object | undefined, key: string, kind: string | ((value: unknown) => boolean)): T {
  const value: unknown = Reflect.get(holder ?? {}, key)
  if (typeof kind === 'string' ? typeof value === kind : kind(value)) return value as T
  throw unsupported(`does not have ${key} where it is expected`)
}

/** For when something that we lean on is not there. `lack` continues the sentence "Cucumber x.y …". */
export function unsupported(lack: string): SetupError {
  return new SetupError(
    `${CUCUMBER.name} ${lack}, so cucumber-scenario-scope cannot work with it.`,
    'install a version of @cucumber/cucumber from 10.9 to 13.3.',
  )
}

/** For when our own hooks do not enclose the suite's, or a run has not begun as we expect. */
export function outOfOrder(): SetupError {
  return unsupported('does not plan a run and call its hooks in the expected order')
}
