// Java-style .properties files. Every value is a string, and a repeated key takes its last value, as in Java.
import { Comment, Pair, parseLines } from 'dot-properties'
import { PropertyError } from '../errors'
import { MAX_VALUES, tooMany } from '../tree/limits'
import { isActivationKey } from './sections'
import { LOST_BACKSLASH, ODD_SPACE, oddSpaceError, windowsPathFault } from './typing-mistakes'
import type { SourceText } from './source-text'
import type { PropertyNode } from '../tree/node'

export function parse(source: SourceText): PropertyNode[] {
  const lines = parseLines(source.text, true)
  const sections = [new Map<string, PropertyNode>()]
  let isAfterDashes = false
  let values = 0
  for (const [index, line] of lines.entries()) {
    if (line instanceof Comment) {
      // As in Spring Boot, dashes next to another comment are the frame of a heading.
      const isFrame = [lines[index - 1], lines[index + 1]].some((other) => other instanceof Comment)
      if (/^[#!]---\s*$/.test(line.comment) && !isFrame) sections.push(new Map())
      else isAfterDashes ||= /^[#!]\s*---/.test(line.comment)
    }
    if (!(line instanceof Pair)) continue
    // Whatever the dashes look like, a condition right behind them is meant for what follows.
    if (isAfterDashes && isActivationKey(line.key)) sections.push(new Map())
    isAfterDashes = false
    const node = nodeOf(line, source)
    if (++values > MAX_VALUES) throw tooMany(node.origin)
    sections.at(-1)?.set(line.key, node)
  }
  return sections.map((children) => ({ origin: source.originAt(0), children }))
}

function nodeOf({ key, value, range }: Pair, { text, originAt }: SourceText): PropertyNode {
  const [start = 0, , valueStart, end] = range ?? []
  const origin = originAt(start)
  if (ODD_SPACE.test(key) && (key.trim() !== '' || value !== '')) throw oddSpaceError(origin)
  const typed = text.slice(valueStart, end)
  const escapes: readonly string[] = typed.match(/\\(?:u[\da-fA-F]{4}|.)/g) ?? []
  if (escapes.includes('\\u')) throw new PropertyError(`${origin} ${LOST_BACKSLASH.problem}.`, LOST_BACKSLASH.fix)
  const isLost = escapes.some((escape) => /^\\[^\Wtnrfu]$/.test(escape))
  return { origin, scalar: value, isFlat: true, fault: isLost ? LOST_BACKSLASH : windowsPathFault(typed) }
}
