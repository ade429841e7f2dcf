// How Cucumber starts its workers.
//
// It sends each worker the coordinates of the support code, and reads them for no other purpose. So a getter there runs
// only in a parallel run, and its value reaches that run's workers alone, which an environment variable would not.
// Node's diagnostics channels show which process or thread they are for.
import type { ChildProcess } from 'node:child_process'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { Worker } from 'node:worker_threads'
import { supportCodeLibraryBuilder as builder } from '@cucumber/cucumber'
import type { Library } from './builder'
import { runOptionsIn, type RunOptions } from './run-options'
import { CUCUMBER, unsupported } from './version'

export interface StartingWorker {
  /** Also for a worker that dies before it has loaded this library. */
  readonly exited: Promise<unknown>
  /** For a process, which cannot read them itself. */
  readonly options: RunOptions | undefined
}

const KEY = 'cucumberScenarioScope'

/** The process to which a message is being sent at this moment. */
let addressee: { readonly child: ChildProcess; readonly message: unknown } | undefined

export function sendToWorkers({ originalCoordinates }: Library, message: (worker: StartingWorker) => object): void {
  if (!originalCoordinates) throw unsupported('starts its workers in an unknown way')
  const get = (): object => message(CUCUMBER.hasWorkerThreads ? startingThread() : startingProcess())
  Object.defineProperty(originalCoordinates, KEY, { get, enumerable: true, configurable: true })
}

/** `undefined` anywhere but in a worker of a parallel run. Call while support code loads. */
export function receivedInWorker(): object | undefined {
  const coordinates = (Reflect.get(builder, 'originalCoordinates') ?? {}) as object
  return Object.getOwnPropertyDescriptor(coordinates, KEY)?.value as object | undefined
}

/** Call before Cucumber may start workers. The result stops it, once those that are being started have been. */
export function watchWorkerProcesses(): () => void {
  const watch = (event: unknown): void => watchFirstMessage((event as { process: ChildProcess }).process)
  if (!CUCUMBER.hasWorkerThreads) subscribe('child_process', watch)
  return () => void Promise.resolve().then(() => unsubscribe('child_process', watch))
}

/** Node announces a child before it gives it a `send`. */
function watchFirstMessage(child: ChildProcess): void {
  const replace = (value: unknown): unknown =>
    Object.defineProperty(child, 'send', { value, writable: true, enumerable: true, configurable: true })
  const set = (send: (...args: unknown[]) => boolean): unknown =>
    replace((...args: unknown[]): boolean => {
      replace(send)
      addressee = { child, message: args[0] }
      try {
        return send.apply(child, args)
      } finally {
        addressee = undefined
      }
    })
  Object.defineProperty(child, 'send', { set, configurable: true })
}

function startingProcess(): StartingWorker {
  const { child, message } = addressee ?? {}
  return { exited: new Promise((resolve) => child?.once('exit', resolve)), options: runOptionsIn(message) }
}

/** Node announces a thread once it has copied its data. */
function startingThread(): StartingWorker {
  const exited = new Promise((resolve) => {
    const watch = (event: unknown): void => {
      unsubscribe('worker_threads', watch)
      ;(event as { worker: Worker }).worker.once('exit', resolve)
    }
    subscribe('worker_threads', watch)
  })
  return { exited, options: undefined }
}
