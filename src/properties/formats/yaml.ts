// YAML files. Each document is a section.
import { Composer, CST, isAlias, isMap, isScalar, isSeq, Lexer, Parser } from 'yaml'
import type { Document, ParsedNode, YAMLMap } from 'yaml'
import { PropertyError } from '../errors'
import { MAX_DEPTH, MAX_VALUES, tooDeep, tooMany } from '../tree/limits'
import { windowsPathFault } from './typing-mistakes'
import type { SourceText } from './source-text'
import { mapNode, scalarNode, type PropertyNode } from '../tree/node'
import { checkPair, syntaxError, unusedAnchorError } from './yaml-errors'

const UNCOUNTED = new Set<unknown>(['space', 'newline', 'comment', null])

export function parse(source: SourceText): PropertyNode[] {
  checkSize(source)
  // The parser's own check for repeated keys is quadratic; `mapNode` does it instead.
  const documents = [...new Composer({ uniqueKeys: false }).compose(tokens(source), true)]
  const [problem] = documents.flatMap(({ errors, warnings }) => [...errors, ...warnings])
  if (problem) throw syntaxError(problem, source)
  const converter = new Converter(source)
  const sections = documents.filter(hasContent).map(({ contents, range }) => converter.convert(contents, range[0], 0))
  for (const origin of converter.emptyAnchors.values()) throw unusedAnchorError(origin)
  return sections
}

/** A parsed value takes a kilobyte, so the file is measured first: no kind of token comes twice for one value. */
function checkSize({ text, originAt }: SourceText): void {
  const counts = new Map<unknown, number>()
  let offset = 0
  let depth = 0
  for (const lexeme of new Lexer().lex(text)) {
    const type = CST.tokenType(lexeme)
    if (!['scalar', 'doc-mode', 'flow-error-end'].includes(type as string)) offset += lexeme.length
    if (UNCOUNTED.has(type)) continue
    if (/^flow-.*-start$/.test(type as string) && ++depth > 2 * MAX_DEPTH) throw tooDeep(originAt(offset - 1))
    if (/^flow-.*-end$/.test(type as string)) depth--
    // Keys are scalars too.
    const count = (counts.get(type) ?? 0) + (type?.endsWith('scalar') ? 0.5 : 1)
    if (count > MAX_VALUES) throw tooMany(originAt(offset - 1))
    counts.set(type, count)
  }
}

function hasContent({ contents }: Document.Parsed): boolean {
  return contents !== null && !(isScalar(contents) && contents.value === null)
}

function* tokens({ text, originAt }: SourceText): Generator<CST.Token> {
  const parser = new Parser()
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme)
    if (parser.stack.length > 2 * MAX_DEPTH) throw tooDeep(originAt(parser.offset))
  }
  yield* parser.end()
}

class Converter {
  /** The origins of the anchors that mark nothing, and that no alias has used. */
  readonly emptyAnchors = new Map<ParsedNode, string>()
  readonly #anchors = new Map<string, ParsedNode>()
  /** An anchor's name may be reused further down, so each alias keeps the target it had when first read. */
  readonly #targets = new Map<object, ParsedNode>()
  #values = 0

  constructor(private readonly source: SourceText) {}

  convert(node: ParsedNode | null, offset: number, depth: number): PropertyNode {
    const origin = this.source.originAt(offset)
    if (depth > MAX_DEPTH) throw tooDeep(origin)
    if (++this.#values > MAX_VALUES) throw tooMany(origin)
    if (isAlias(node)) return this.convert(this.#anchored(node.source, node, origin), offset, depth)
    if (node?.anchor && !this.#targets.has(node)) {
      this.#targets.set(node, node)
      this.#anchors.set(node.anchor, node)
      if (isScalar(node) && node.value === null && node.source === '') this.emptyAnchors.set(node, origin)
    }
    if (isMap(node)) return this.#map(node, origin, depth + 1)
    if (isSeq(node)) return { origin, items: node.items.map((item) => this.convert(item, item.range[0], depth + 1)) }
    const fault =
      node?.type === 'QUOTE_DOUBLE'
        ? windowsPathFault(this.source.text.slice(node.range[0] + 1, node.range[1]))
        : undefined
    return { ...scalarNode(origin, node?.value, node?.source), fault }
  }

  #anchored(name: string, alias: object, origin: string): ParsedNode {
    const target = this.#targets.get(alias) ?? this.#anchors.get(name)
    if (!target) throw new PropertyError(`${origin} has an alias with no anchor.`, 'quote a value that starts with *.')
    this.#targets.set(alias, target)
    this.emptyAnchors.delete(target)
    return target
  }

  #map(node: YAMLMap.Parsed, origin: string, depth: number): PropertyNode {
    const own: [string, PropertyNode][] = []
    const merged: PropertyNode[] = []
    for (const { key, value } of node.items) {
      if (!isScalar(key)) throw new PropertyError(`${origin} has a key that is not plain text.`, 'quote the key.')
      checkPair(node, key, value, this.source)
      const child = this.convert(value, key.range[0], depth)
      const sources = child.items ?? [child]
      const isMerge = key.source === '<<' && key.type === 'PLAIN' && sources.every(({ children }) => children)
      if (isMerge) merged.push(...sources)
      else own.push([key.source, child])
    }
    const layers = [...merged.reverse(), mapNode(origin, own)]
    return { origin, children: new Map(layers.flatMap(({ children }) => [...(children ?? [])])) }
  }
}
