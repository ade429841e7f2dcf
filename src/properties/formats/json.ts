// JSON files. JSON.parse gives no line for a value, and its errors quote the file.
import { createScanner, parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser'
import { PropertyError } from '../errors'
import { MAX_DEPTH, MAX_VALUES, tooDeep, tooMany } from '../tree/limits'
import { windowsPathFault } from './typing-mistakes'
import type { SourceText } from './source-text'
import { mapNode, scalarNode, type PropertyNode } from '../tree/node'

export function parse(source: SourceText): PropertyNode[] {
  checkLimits(source)
  const errors: ParseError[] = []
  const tree = parseTree(source.text, errors, { allowEmptyContent: true, allowTrailingComma: true })
  for (const { offset, error } of errors) {
    const cause = printParseErrorCode(error).replace(/\B[A-Z]/g, ' $&')
    throw new PropertyError(
      `${source.originAt(offset)} is not valid JSON: ${cause.toLowerCase()}.`,
      'correct that line.',
    )
  }
  return tree ? [convert(tree, source)] : []
}

/** The parser is recursive, so the depth is checked before it runs. */
function checkLimits({ text, originAt }: SourceText): void {
  const scanner = createScanner(text, true)
  const closers: string[] = []
  let values = 0
  while (scanner.getPosition() < text.length) {
    scanner.scan()
    const offset = scanner.getTokenOffset()
    const character = text[offset]
    if (character === '{' || character === '[') closers.push(character === '{' ? '}' : ']')
    else if (character === closers.at(-1)) closers.pop()
    if (closers.length > MAX_DEPTH) throw tooDeep(originAt(offset))
    if (character === ',' && ++values > MAX_VALUES) throw tooMany(originAt(offset))
  }
}

function convert(node: Node, source: SourceText): PropertyNode {
  const { type, offset, length, children = [] } = node
  const origin = source.originAt(offset)
  if (type === 'array') return { origin, items: children.map((item) => convert(item, source)) }
  if (type === 'object') {
    const pairs = children.map((property) => property.children as [Node, Node])
    return mapNode(
      origin,
      pairs.map(([key, value]) => [key.value as string, convert(value, source)]),
    )
  }
  const typed = source.text.slice(offset, offset + length)
  return { ...scalarNode(origin, node.value, typed), fault: windowsPathFault(typed.slice(1)) }
}
