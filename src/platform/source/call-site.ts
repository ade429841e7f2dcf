// Stack capture. Errors and reports must point at the user's file and line, but declarations are processed long after
// the user's code called us. A frame is recorded at that call and source-mapped only when somebody reads it.
import { relative } from 'node:path'
import { assignedNameAt } from './assigned-name'
import { declarationLine, decoratorLine, holdsDecorator, type Decoration } from './decorator-line'
import { framesIn, isDecoratorHelper, isInPackage, type Frame } from './stack'

type Boundary = (...args: never[]) => unknown
type CapturedStack = { stack?: unknown }

/** Enough to get past a wrapping decorator, reflect-metadata and the compiler's helper. */
const APPLICATION_DEPTH = 7

export class CallSite {
  /** Set when the call turns out to be a decorator of a named class. */
  decoration: Decoration | undefined = undefined
  readonly #trace: CapturedStack
  #application: CapturedStack | undefined

  /** Records up to `depth` frames, starting at whoever called `boundary`. */
  constructor(boundary: Boundary, depth: number = 1) {
    this.#trace = record(boundary, depth)
  }

  static behindHelpers(boundary: Boundary, decoration: Decoration): CallSite {
    const site = new CallSite(boundary, APPLICATION_DEPTH + 2)
    site.decoration = decoration
    return site
  }

  /** Call as the decorator that was made here is applied. If a helper function made it, the class is the better place. */
  noteApplication(boundary: Boundary): void {
    this.#application = record(boundary, APPLICATION_DEPTH)
  }

  /** Whether any recorded frame lies outside Node and this library. */
  get isKnown(): boolean {
    return this.#frames().length > 0
  }

  /** Whether any recorded frame lies in the user's own code, and not just in their packages. */
  get isUsers(): boolean {
    return this.#frames().some((frame) => !isInPackage(frame))
  }

  /** Whether an ES module was being evaluated. */
  get isInModuleBody(): boolean {
    return /^ {4}at ModuleJob\.run /m.test(String(this.#trace.stack))
  }

  /** Whether Node itself made the call, as it copied the data for a new thread. */
  get isStartingThread(): boolean {
    return /\bnode:internal\/worker:/.test(String(this.#trace.stack))
  }

  /** `file:line` of the nearest frame in the user's own code, or else in one of their packages. */
  toString(): string {
    const frames = this.#frames()
    const frame = frames.find((candidate) => !isInPackage(candidate)) ?? frames[0]
    return frame ? `${relative(process.cwd(), frame.file)}:${frame.line}` : 'unknown location'
  }

  /** The variable or field that gets the result of the call. */
  assignedName(): string | undefined {
    const [frame] = this.#frames()
    return frame && assignedNameAt(frame)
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
    const frames = framesIn(this.#trace.stack)
    if (!decoration) return frames
    const atClass = this.#classBehindHelper(frames[0])
    if (atClass) return [{ ...atClass, line: declarationLine(atClass.file, decoration) ?? atClass.line }]
    return frames
      .filter((frame) => !isDecoratorHelper(frame))
      .map((frame) => ({ ...frame, line: decoratorLine(frame.file, frame.line, decoration) }))
  }

  #classBehindHelper(made: Frame | undefined): Frame | undefined {
    // Reading a stack is slow, so the second is read only where the first does not show the decorator itself.
    if (!this.#application || (made && !made.name && holdsDecorator(made.file, made.line))) return undefined
    const applying = framesIn(this.#application.stack)
    const helper = applying.findLastIndex(isDecoratorHelper)
    const atClass = helper === -1 ? undefined : applying[helper + 1]
    const [first] = applying
    const isAppliedByHand = first && !isInPackage(first) && !isDecoratorHelper(first) && first.file === made?.file
    const isMadeElsewhere = !made || isInPackage(made) || (made.name !== '' && made.name !== atClass?.name)
    return isAppliedByHand || isMadeElsewhere ? atClass : undefined
  }
}

function record(boundary: Boundary, depth: number): CapturedStack {
  const trace = {}
  const limit = Error.stackTraceLimit
  Error.stackTraceLimit = depth
  Error.captureStackTrace(trace, boundary)
  Error.stackTraceLimit = limit
  return trace
}
