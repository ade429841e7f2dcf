// Starts a worker's browser, or connects to one.
import type { Browser, BrowserType } from 'playwright-core'
import { ScenarioScopeError } from '../index'
import type { RunState } from './run-state'
import type { Settings } from './settings'

/** The library closes the browser on a signal, after the beans that use it. */
const NO_SIGNALS = { handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false }

export async function launch(
  type: BrowserType,
  { connect, launch: options }: Settings,
  run: RunState,
): Promise<Browser> {
  if (connect) return type.connect(connect)
  try {
    return await type.launch({ ...NO_SIGNALS, ...options })
  } catch (error) {
    const isMissing = /executable doesn't exist|is not found at|missing dependencies/i.test(String(error))
    if (!isMissing) throw error
    // Playwright's advice takes a dozen lines.
    if (await run.isFirstToAdvise())
      throw new ScenarioScopeError(
        (error as Error).message.trimEnd(),
        'install the browser, or give launch.executablePath.',
      )
    throw new ScenarioScopeError(
      `${type.name()} is not installed.`,
      "follow Playwright's advice, at the first scenario that failed for this.",
    )
  }
}
