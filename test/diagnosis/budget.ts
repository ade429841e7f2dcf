// Lets a test say when the budget of `shake` is spent, so that it does not depend on the machine's speed.
import { CLI } from '../support/project'

const TIMER_ON_SIGNAL = `
  const real = setTimeout
  globalThis.setTimeout = (callback, time, ...rest) => {
    if (time === 3600000) process.once('SIGUSR2', () => callback())
    return real(callback, time, ...rest)
  }`

/** The budget is an hour, and ends when `started` sends SIGUSR2 to the command. */
export function shakeUntilSignal(shop, env, started) {
  shop.write('budget.cjs', TIMER_ON_SIGNAL)
  return shop.node(['--require', './budget.cjs', CLI, 'shake', '--budget', '1h'], env, started, { timeout: 230_000 })
}
