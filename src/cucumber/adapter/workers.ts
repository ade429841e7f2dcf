// How Cucumber starts its workers.
//
// It sends each worker the coordinates of the support code. So a getter in there runs as Node copies them for a worker,
// and its value reaches that run's workers alone, which an environment variable would not. Any other reader gets nothing.
// Node's diagnostics channels show which process or thread they are for.
import type { ChildProcess } from 'node:child_process'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { MessagePort, type Worker } from 'node:worker_threads'
import { supportCodeLibraryBuilder as builder } from '@cucumber/cucumber'
import { CallSite } from '../../platform/source/call-site'
import type { Library } from './builder'
import type { SetupError } from './errors'
import type { RetryOptions } from './retries'
import { CUCUMBER, part, unsupported } from './version'

/** The options of a parallel run, which Cucumber gives to its workers and to no hook. */
export interface RunOptions extends RetryOptions {
  readonly failFast: boolean
  readonly dryRun: boolean
}

export interface StartingWorker {
  /** Also for a worker that dies before it has loaded this library. */
  readonly exited: Promise<unknown>
  /** Only the quickness of a run depends on these two. */
  readonly options: RunOptions | undefined
  readonly parameters: Readonly<Record<string, unknown>> | undefined
}

const KEY = 'cucumberScenarioScope'

/** The message that is being sent at this moment, with the process that it is for. */
let sending: { readonly message: unknown; readonly child?: ChildProcess; told?: object } | undefined

export function sendToWorkers(library: Library, tell: (worker: StartingWorker) => object): void {
  const get = (): object | undefined => {
    const { child, message } = sending ?? {}
    const exited = (): Promise<unknown> => new Promise((resolve) => child?.once('exit', resolve))
    if (sending && child) return (sending.told ??= tell({ exited: exited(), ...settingsIn(message) }))
    const data: unknown = Reflect.get(Object(message) as object, 'workerData')
    // The stack tells it too, should Node stop sending its messages that way.
    if (!data && !new CallSite(get, 2).isStartingThread) return undefined
    return tell({ exited: exitOfNextThread(), ...settingsIn(data) })
  }
  // One level down, so that a shallow copy of the coordinates keeps the getter.
  const value = Object.defineProperty({}, 'told', { get, enumerable: true })
  Reflect.set(part<object>(library, 'originalCoordinates', 'object'), KEY, value)
}

/** `undefined` anywhere but in a worker of a parallel run. Call while support code loads. */
export function receivedInWorker(): object | undefined {
  const sent = (Reflect.get(builder, 'originalCoordinates') as Record<string, object> | undefined)?.[KEY]
  return Object.getOwnPropertyDescriptor(sent ?? {}, 'told')?.value as object | undefined
}

/** Call where nothing was received. A worker that took itself for a serial run would ignore the others' locks. */
export function uninvitedWorkerProblems(isGivenIds: boolean): SetupError[] {
  const isWorker = isGivenIds && process.env.CUCUMBER_WORKER_ID !== undefined
  return isWorker ? [unsupported('starts its workers in an unknown way')] : []
}

/** Call before Cucumber may start workers. The result stops it, once those that are being started have been. */
export function watchWorkers(): () => void {
  const watch = (event: unknown): void => watchFirstMessage((event as { process: ChildProcess }).process)
  subscribe('child_process', watch)
  // Node hands a thread its data in a message.
  const { prototype } = MessagePort
  const { postMessage } = prototype
  function watched(this: MessagePort, ...args: Parameters<typeof postMessage>): void {
    whileSending({ message: args[0] }, () => postMessage.apply(this, args))
  }
  if (CUCUMBER.hasWorkerThreads) prototype.postMessage = watched
  const stop = (): void => {
    unsubscribe('child_process', watch)
    if (prototype.postMessage === watched) prototype.postMessage = postMessage
  }
  return () => void Promise.resolve().then(stop)
}

/** Node announces a child before it gives it a `send`. */
function watchFirstMessage(child: ChildProcess): void {
  const replace = (value: unknown): unknown =>
    Object.defineProperty(child, 'send', { value, writable: true, enumerable: true, configurable: true })
  const set = (send: (...args: unknown[]) => boolean): unknown =>
    replace((...args: unknown[]): boolean => {
      replace(send)
      return whileSending({ child, message: args[0] }, () => send.apply(child, args))
    })
  Object.defineProperty(child, 'send', { set, configurable: true })
}

function whileSending<T>(sent: typeof sending, send: () => T): T {
  sending = sent
  try {
    return send()
  } finally {
    sending = undefined
  }
}

/** Node announces a thread once it has copied its data. */
function exitOfNextThread(): Promise<unknown> {
  return new Promise((resolve) => {
    const watch = (event: unknown): void => {
      unsubscribe('worker_threads', watch)
      ;(event as { worker: Worker }).worker.once('exit', resolve)
    }
    subscribe('worker_threads', watch)
  })
}

/** From the first thing that a worker is told. Cucumber 10 nests it. */
function settingsIn(message: unknown): Omit<StartingWorker, 'exited'> {
  type Told = { readonly options?: RunOptions & { readonly worldParameters?: StartingWorker['parameters'] } }
  const { initialize, options = initialize?.options } = (message ?? {}) as Told & { readonly initialize?: Told }
  if (!options) return { options, parameters: undefined }
  const { failFast, dryRun, strict, retry, retryTagFilter, worldParameters } = options
  return { options: { failFast, dryRun, strict, retry, retryTagFilter }, parameters: worldParameters }
}
