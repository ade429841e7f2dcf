// Ends the process early, but not before a clean-up: on a signal, and on a call of process.exit that has been put off.
import { constants } from 'node:os'
import { isMainThread } from 'node:worker_threads'
import { claimEveryUncaughtError } from './uncaught-errors'
import { LONGEST_TIMER, nextTurn, now, startTimer } from './timers'
import { bypassStderrStream, flushWarnings, warn } from './warn'

interface CleanUp {
  /** At once. */
  begin?(signal: NodeJS.Signals | undefined): void
  run?(): Promise<void>
  /** After the other listeners of the signal have had their time. */
  linger?(): Promise<void> | undefined
  /** The last thing before the process ends, also when it is ended at once. */
  last?(): void
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const
/** npm, npx and c8 pass on a signal that the terminal has sent to us too. Within this time, that is not a second one. */
const ECHO = 1000
const MOMENT = 50
/** For other listeners, such as Playwright's, which may have asynchronous work of their own. */
const GRACE = 2000
const NEVER = new Promise<never>(() => {})

/** Stops the caller of process.exit, which counts on it not to return. */
class ExitPutOff extends Error {}

const cleanUps = new Set<CleanUp>()
let shutdown: { readonly signal: NodeJS.Signals | undefined; exitCode: Parameters<typeof process.exit>[0] } | undefined
let signalState: 'none yet' | 'may echo' | 'next one kills' = 'none yet'
let realExit: typeof process.exit | undefined

/** Returns a way to remove it. With the last one go the signal listeners and the wrapper of `process.exit`. */
export function addCleanUp(cleanUp: CleanUp): () => void {
  cleanUps.add(cleanUp)
  return () => {
    if (shutdown) return
    cleanUps.delete(cleanUp)
    if (cleanUps.size === 0) standDown()
  }
}

/** Once a shutdown has begun, a promise that never settles. Whoever would start new work waits for it. */
export function halted(): Promise<never> | undefined {
  return shutdown && NEVER
}

export function listenForSignals(): void {
  if (!isMainThread) return
  for (const signal of SIGNALS) process.off(signal, onSignal).prependListener(signal, onSignal)
}

export function putOffExits(): void {
  if (realExit || !isMainThread) return
  realExit = process.exit
  process.exit = exitLater
}

function standDown(): void {
  for (const signal of SIGNALS) process.off(signal, onSignal)
  if (realExit && process.exit === exitLater) process.exit = realExit
  realExit = undefined
}

/** Without a signal, the process ends with `exitCode`. A thread only cleans up. */
export function shutDown(signal: NodeJS.Signals | undefined, exitCode?: number | string | null): void {
  if (shutdown) return
  shutdown = { signal, exitCode }
  putOffExits()
  claimEveryUncaughtError(mention)
  // The same Ctrl-C ends whatever reads our output. An error of a stream would cut a disposer short, or be warned of there.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {})
  bypassStderrStream()
  for (const cleanUp of cleanUps) cleanUp.begin?.(signal)
  // What the clean-up waits for may not keep the process alive by itself.
  startTimer(() => {}, LONGEST_TIMER)
  void cleanUpAndEnd(signal)
}

function onSignal(signal: NodeJS.Signals, number?: number): void {
  // A test of some shutdown handler has called process.emit.
  if (number === undefined) return
  // A terminal that closes is no request to hurry, and both it and its shell send this one.
  if (signalState === 'next one kills' && signal !== 'SIGHUP') return die(signal)
  if (signalState === 'none yet') {
    signalState = 'may echo'
    // A listener or a disposer may block for longer than that. The extra turn delivers an echo that has waited.
    void pause(ECHO)
      .then(nextTurn)
      .then(nextTurn)
      .then(() => (signalState = 'next one kills'))
  }
  shutDown(signal)
}

function exitLater(code?: number | string | null): never {
  const exitCode = code ?? process.exitCode ?? 0
  if (shutdown) shutdown.exitCode ??= exitCode
  shutDown(undefined, exitCode)
  throw new ExitPutOff('process.exit() was called. The process ends once its beans are disposed.')
}

async function cleanUpAndEnd(signal: NodeJS.Signals | undefined): Promise<void> {
  const deadline = now() + GRACE
  if (signal) await pause(MOMENT)
  await Promise.all([...cleanUps].map((cleanUp) => cleanUp.run?.().catch(mention)))
  if (!isMainThread) return
  const hasOtherListeners = (): boolean => !!signal && process.listeners(signal).some((other) => other !== onSignal)
  while (hasOtherListeners() && shutdown?.exitCode === undefined && now() < deadline) await pause(MOMENT)
  for (const cleanUp of cleanUps) await cleanUp.linger?.()
  const exitCode = shutdown?.exitCode
  if (!signal || exitCode !== undefined) {
    process.exit = realExit ?? process.exit
    process.exit(exitCode)
  }
  // Libraries that kill their children on a signal do so only as its last listener, or else on this event.
  if (hasOtherListeners()) process.emit('exit', 128 + constants.signals[signal])
  die(signal)
}

function die(signal: NodeJS.Signals): void {
  for (const cleanUp of cleanUps) cleanUp.last?.()
  flushWarnings()
  process.removeAllListeners(signal)
  // Windows hears SIGHUP, and cannot send it.
  if (signal !== 'SIGHUP' || process.platform !== 'win32') process.kill(process.pid, signal)
  // The first process of a container is immune to signals that it does not handle.
  startTimer(() => realExit?.call(process, 128 + constants.signals[signal]), MOMENT)
}

function mention(error: unknown): void {
  if (error instanceof ExitPutOff || (error as Error | undefined)?.name === 'AbortError') return
  warn(`While the run was being stopped, nobody caught this ${String(error)}`)
}

function pause(time: number): Promise<void> {
  return new Promise((resolve) => startTimer(resolve, time))
}
