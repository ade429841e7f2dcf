// Waits for a part of a migration, but not for ever: one that hangs, as on a question, would keep the run from ending.
import { ScenarioScopeError } from '../../../index'
import { now, within } from '../../shared/timers'

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

/** Throws at the deadline, and when the run is interrupted. The caller then has to stop the work. */
export async function finishBy(
  deadline: number,
  work: Promise<unknown>,
  subject: string,
  details: () => string = () => '',
): Promise<void> {
  let interrupt!: () => void
  const interrupted = new Promise<string>((resolve) => (interrupt = (): void => resolve('was interrupted')))
  // A first listener would keep the signal from ending the process.
  const heard = SIGNALS.filter((signal) => process.listenerCount(signal) > 0)
  for (const signal of heard) process.once(signal, interrupt)
  try {
    const outcome = await within(deadline - now(), Promise.race([work.then(() => 'done'), interrupted]))
    if (outcome === 'done') return
    throw new ScenarioScopeError(
      `${subject} ${outcome ?? 'did not finish in time'}.${details()}`,
      'make it finish without asking for input, or raise configure({ startTimeout }).',
    )
  } finally {
    for (const signal of heard) process.off(signal, interrupt)
  }
}
