// Reads stacks, and trims those of errors to the frames that the user can act on.
import { join, sep, win32 } from 'node:path'
import { fileURLToPath } from 'node:url'
import { PACKAGE_FOLDER } from '../package-folder'

export interface Frame {
  readonly file: string
  readonly line: number
  readonly column: number
  /** Of the function. Empty where it has none, as for the body of a module. */
  readonly name: string
}

const LIBRARY_FOLDERS = ['dist', 'src'].map((folder) => join(PACKAGE_FOLDER, folder) + sep)
// What tsc, swc, esbuild and Babel add to a file to apply its decorators.
const DECORATOR_HELPER = /(?:^|\.)(?:__decorate\w*|__esDecorate|_ts_decorate|_?applyDec\w*|_applyMemberDec\w*)$/

/** Those that lie outside Node and this library. */
export function framesIn(stack: unknown): Frame[] {
  return String(stack)
    .split('\n')
    .flatMap(parseFrame)
    .filter((frame) => !isOwn(frame))
}

export function isInPackage({ file }: Frame): boolean {
  return file.includes(`${sep}node_modules${sep}`)
}

export function isDecoratorHelper({ name }: Frame): boolean {
  return DECORATOR_HELPER.test(name)
}

export function keepUsersFrames(error: Error): void {
  const isUsers = (frame: Frame): boolean => !isOwn(frame) && !isInPackage(frame) && !isDecoratorHelper(frame)
  error.stack = String(error.stack)
    .split('\n')
    .filter((line) => !line.startsWith('    at ') || parseFrame(line).some(isUsers))
    .join('\n')
}

/** Gives `error` the frames of `cause`, because Cucumber prints the outer error's stack only. */
export function borrowStack<E extends Error>(error: E, cause: unknown): E {
  const frames = stackOf(cause)?.match(/^ {4}at .*$/gm) ?? []
  if (frames.length > 0) error.stack = [`${error.name}: ${error.message}`, ...frames].join('\n')
  return error
}

/** Cucumber takes its own frames out of a step's failure. Ours would bury the user's just the same. */
export function hideOwnFrames(error: unknown): void {
  const lines = stackOf(error)?.split('\n')
  if (!lines) return
  const kept = lines.filter((line) => !line.startsWith('    at ') || !parseFrame(line).some(isOwn))
  // When Cucumber's is the first frame left, it takes the error for its own and shows every frame.
  const isUsersNext = !kept.find((line) => line.startsWith('    at '))?.includes(join('@cucumber', 'cucumber'))
  if (kept.length < lines.length && isUsersNext) Reflect.set(error as Error, 'stack', kept.join('\n'))
}

export function isLibraryFile(file: string): boolean {
  return LIBRARY_FOLDERS.some((folder) => file.startsWith(folder))
}

/** A path as it is, and the path of a file URL. One that this system cannot open, such as a share's, stays readable. */
export function pathOfLocation(location: string): string {
  if (!location.startsWith('file:')) return location
  try {
    return fileURLToPath(location)
  } catch {
    return location.replace(/^file:(\/\/(?=\/))?/, '')
  }
}

/** The user's error may have anything there, even a getter that throws. */
function stackOf(error: unknown): string | undefined {
  try {
    return error instanceof Error && typeof error.stack === 'string' ? error.stack : undefined
  } catch {
    return undefined
  }
}

function isOwn({ file }: Frame): boolean {
  return isLibraryFile(file)
}

function parseFrame(text: string): Frame[] {
  const match = text.endsWith(')') ? / \((.+):(\d+):(\d+)\)$/.exec(text) : /at (?:async )?(.+):(\d+):(\d+)$/.exec(text)
  if (!match) return []
  const [, location = '', line = '', column = ''] = match
  const file = pathOfLocation(location)
  const name = /at (?:async )?([^\s(]+) (?:\[as \S+ )?\(/.exec(text)?.[1] ?? ''
  // True of POSIX paths too, and of a share's.
  return win32.isAbsolute(file)
    ? [{ file, line: Number(line), column: Number(column), name: name.includes('<') ? '' : name }]
    : []
}
