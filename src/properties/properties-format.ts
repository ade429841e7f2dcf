// Java-style .properties files. Every value is a string, and a repeated key takes its last value, as in Java.
import { Pair, parseLines } from 'dot-properties'
import { MAX_VALUES, tooMany } from './limits'
import type { SourceText } from './source-text'
import type { PropertyNode } from './tree'

export function parse({ text, originAt }: SourceText): PropertyNode {
  const children = new Map<string, PropertyNode>()
  for (const line of parseLines(text, true)) {
    if (!(line instanceof Pair)) continue
    const origin = originAt(line.range?.[0] ?? 0)
    if (children.set(line.key, { origin, scalar: line.value }).size > MAX_VALUES) throw tooMany(origin)
  }
  return { origin: originAt(0), children }
}
