// Reads the user's source, for what a stack does not tell.
import { readFileSync } from 'node:fs'

/** Declarations come file by file, so only the last file is kept. */
let last: { readonly file: string; readonly lines: readonly string[] } | undefined

export function sourceLines(file: string): readonly string[] {
  if (last?.file !== file) last = { file, lines: read(file).split('\n') }
  return last.lines
}

function read(file: string): string {
  try {
    return readFileSync(file, 'utf8')
  } catch {
    // Compiled code may be run without the sources that its maps name.
    return ''
  }
}
