// Finds in the source which variable the result of a call is given to.
import { sourceLines } from './source-lines'
import type { Frame } from './stack'

const NAME = '[\\p{ID_Continue}$]+'
/** The part of a call that lies before its position, as in `(0, library.`. */
const CALLEE = new RegExp(`(?:\\(0,\\s*)?(?:${NAME}\\s*\\.\\s*)*(?:${NAME})?\\)?$`, 'u')
const DECLARED = new RegExp(`\\b(?:const|let|var)\\s+(${NAME})\\s*(?::(?:[^=;]|=>)+)?=\\s*$`, 'u')
const ASSIGNED = new RegExp(`(${NAME})\\s*=\\s*$|[{,]\\s*(${NAME})\\s*:\\s*$`, 'u')
const LOOK_BACK = 300

export function assignedNameAt({ file, line, column }: Frame): string | undefined {
  const lines = sourceLines(file)
  const own = lines[line - 1] ?? ''
  // Without a source map, the position is one in compiled code, and the source has something else there.
  if (!own.includes('define')) return undefined
  const before = `${lines[line - 2] ?? ''}\n${own.slice(0, column - 1)}`.slice(-LOOK_BACK).replace(CALLEE, '')
  return (DECLARED.exec(before) ?? ASSIGNED.exec(before))?.slice(1).find(Boolean)
}
