// Stack capture. Errors and reports must point at the user's file and line, but declarations are processed long after
// the user's code called us. A frame is recorded at that call and source-mapped only when somebody reads it.
import { isAbsolute, join, relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { decoratorLine, type Decoration } from './decorator-line'

type Boundary = (...args: never[]) => unknown

interface Frame {
  readonly file: string
  readonly line: number
}

const LIBRARY_FOLDERS = ['dist', 'src'].map((folder) => join(__dirname, '..', '..', folder) + sep)

export class CallSite {
  /** Set when the call turns out to be a decorator of a named class. */
  decoration: Decoration | undefined = undefined
  readonly #trace: { stack?: unknown } = {}

  /** Records up to `depth` frames, starting at whoever called `boundary`. */
  constructor(boundary: Boundary, depth: number = 1) {
    const limit = Error.stackTraceLimit
    Error.stackTraceLimit = depth
    Error.captureStackTrace(this.#trace, boundary)
    Error.stackTraceLimit = limit
  }

  /** Whether any recorded frame lies outside Node and this library. */
  get isKnown(): boolean {
    return this.#frames().length > 0
  }

  /** Whether any recorded frame lies in the user's own code, and not just in their packages. */
  get isUsers(): boolean {
    return this.#frames().some(({ file }) => !file.includes(`${sep}node_modules${sep}`))
  }

  /** Whether an ES module was being evaluated. */
  get isInModuleBody(): boolean {
    return /^ {4}at ModuleJob\.run /m.test(String(this.#trace.stack))
  }

  /** `file:line` of the nearest frame in the user's own code, or else in one of their packages. */
  toString(): string {
    const frames = this.#frames()
    const frame = frames.find(({ file }) => !file.includes(`${sep}node_modules${sep}`)) ?? frames[0]
    return frame ? `${relative(process.cwd(), frame.file)}:${frame.line}` : 'unknown location'
  }

  /** Runs synchronous `work` so that every stack taken inside it reads as this call site. */
  impersonate(work: () => void): void {
    const [frame] = this.#frames()
    const stack = frame ? `Error\n    at ${frame.file}:${frame.line}:1` : this.#trace.stack
    const original = Error.prepareStackTrace
    Error.prepareStackTrace = (): unknown => stack
    try {
      work()
    } finally {
      Error.prepareStackTrace = original
    }
  }

  #frames(): Frame[] {
    const { decoration } = this
    return String(this.#trace.stack)
      .split('\n')
      .flatMap(parseFrame)
      .filter((frame) => !isOwn(frame))
      .map(({ file, line }) => ({ file, line: decoration ? decoratorLine(file, line, decoration) : line }))
  }
}

/** Gives `error` the frames of `cause`, because Cucumber prints the outer error's stack only. */
export function borrowStack<E extends Error>(error: E, cause: unknown): E {
  const frames = cause instanceof Error ? (cause.stack?.match(/^ {4}at .*$/gm) ?? []) : []
  if (frames.length > 0) error.stack = [`${error.name}: ${error.message}`, ...frames].join('\n')
  return error
}

/** Cucumber takes its own frames out of a step's failure. Ours would bury the user's just the same. */
export function hideOwnFrames(error: unknown): void {
  if (!(error instanceof Error) || typeof error.stack !== 'string') return
  const lines = error.stack.split('\n')
  const kept = lines.filter((line) => !line.startsWith('    at ') || !parseFrame(line).some(isOwn))
  // When Cucumber's is the first frame left, it takes the error for its own and shows every frame.
  const isUsersNext = !kept.find((line) => line.startsWith('    at '))?.includes(join('@cucumber', 'cucumber'))
  if (kept.length < lines.length && isUsersNext) Reflect.set(error, 'stack', kept.join('\n'))
}

export function isLibraryFile(file: string): boolean {
  return LIBRARY_FOLDERS.some((folder) => file.startsWith(folder))
}

function isOwn({ file }: Frame): boolean {
  return isLibraryFile(file)
}

function parseFrame(text: string): Frame[] {
  const match = text.endsWith(')') ? / \((.+):(\d+):\d+\)$/.exec(text) : /at (?:async )?(.+):(\d+):\d+$/.exec(text)
  if (!match) return []
  const [, location = '', line = ''] = match
  const file = location.startsWith('file://') ? fileURLToPath(location) : location
  return isAbsolute(file) ? [{ file, line: Number(line) }] : []
}
