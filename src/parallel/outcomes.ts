// How many scenarios have ended in which way. Cucumber writes no summary for a run that is interrupted.

export interface Outcomes {
  passed: number
  failed: number
  skipped: number
}

export function noOutcomes(): Outcomes {
  return { passed: 0, failed: 0, skipped: 0 }
}

export function sumOutcomes(all: readonly Outcomes[]): Outcomes {
  const sum = (key: keyof Outcomes): number => all.reduce((total, outcomes) => total + outcomes[key], 0)
  return { passed: sum('passed'), failed: sum('failed'), skipped: sum('skipped') }
}

export function describeInterruption(signal: NodeJS.Signals, { passed, failed, skipped }: Outcomes): string {
  const counts = `${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`
  const way = signal === 'SIGHUP' ? '' : ' Send it again to stop at once.'
  return `${signal} received: disposing all beans.${way} Scenarios so far: ${counts}.`
}
