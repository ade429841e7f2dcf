// Reports what cannot be thrown, because the code that could act on it has already finished. It never throws itself.
import { writeSync } from 'node:fs'
import { isMainThread } from 'node:worker_threads'
import { startTimer } from './timers'

const PREFIX = 'cucumber-scenario-scope: '
const STDERR = 2
const RETRY_DELAY = 10
// Suites stub what `fs` exports too.
const write = writeSync

// A worker thread's stream is relayed asynchronously, and the thread may be ended before that.
let usesDescriptor = !isMainThread
let unwritten = Buffer.alloc(0)
let isRetrying = false

export function warn(message: string): void {
  printError(PREFIX + message)
}

/** For a container that a test has made by hand. That test may stub the stream in order to read its warnings. */
export function warnOnStream(message: string): void {
  if (isMainThread) process.stderr.write(`${PREFIX}${message}\n`)
  else warn(message)
}

export function printError(text: string): void {
  if (!usesDescriptor) return void process.stderr.write(`${text}\n`)
  if (isWindowsConsole()) return writeToStream(`${text}\n`)
  unwritten = Buffer.concat([unwritten, Buffer.from(`${text}\n`)])
  writeOrRetry()
}

/** From now on, writes past `process.stderr`, which a scenario may have stubbed. */
export function bypassStderrStream(): void {
  if (usesDescriptor) return
  usesDescriptor = true
  process.on('exit', flushWarnings)
}

/** Blocks until a full pipe has taken everything. For the last moment of a process or thread. */
export function flushWarnings(): void {
  while (!tryWriting()) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_DELAY)
}

/** It would show bytes in its code page. Only the stream knows how to give it text. */
function isWindowsConsole(): boolean {
  return process.platform === 'win32' && (require('node:tty') as typeof import('node:tty')).isatty(STDERR)
}

/** A stub is an own property of the stream. */
function writeToStream(text: string): void {
  const { write: real } = Reflect.getPrototypeOf(process.stderr) as NodeJS.WriteStream
  Reflect.apply(real, process.stderr, [text])
}

function writeOrRetry(): void {
  if (tryWriting() || isRetrying) return
  isRetrying = true
  startTimer(() => {
    isRetrying = false
    writeOrRetry()
  }, RETRY_DELAY).unref()
}

function tryWriting(): boolean {
  try {
    while (unwritten.length > 0) unwritten = unwritten.subarray(write(STDERR, unwritten))
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return false
    // Nobody is reading any more.
    unwritten = Buffer.alloc(0)
  }
  return true
}

const ALWAYS = (_message: string): boolean => true
let claim = ALWAYS

/** True in only one process or thread of a parallel run. */
export function isNews(message: string): boolean {
  return claim(message)
}

/** For a message that each worker of a run would repeat. */
export function warnOnce(message: string, topic: string = message): void {
  if (isNews(topic)) warn(message)
}

/** Returns a way to stop. */
export function shareWarnings(isFirstToSay: (message: string) => boolean): () => void {
  claim = isFirstToSay
  return () => {
    if (claim === isFirstToSay) claim = ALWAYS
  }
}
