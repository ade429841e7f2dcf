// YAML files. Errors give the parser's code and not its message, which quotes the file and could show a secret.
import { Composer, isAlias, isMap, isScalar, isSeq, Lexer, Parser } from 'yaml'
import type { CST, Document, ParsedNode, YAMLMap } from 'yaml'
import { PropertyError } from './errors'
import { MAX_DEPTH, MAX_VALUES, tooDeep, tooMany } from './limits'
import type { SourceText } from './source-text'
import { mapNode, scalarNode, type PropertyNode } from './tree'

export function parse(source: SourceText): PropertyNode | undefined {
  // The parser's own check for repeated keys is quadratic; `mapNode` does it instead.
  const documents = [...new Composer({ uniqueKeys: false }).compose(tokens(source), true)]
  for (const problem of documents.flatMap(({ errors, warnings }) => [...errors, ...warnings])) {
    const cause = problem.code.toLowerCase().replaceAll('_', ' ')
    throw new PropertyError(`${source.originAt(problem.pos[0])} is not valid YAML: ${cause}.`, 'correct that line.')
  }
  const [document, second] = documents.filter(hasContent)
  if (second) {
    const problem = `${source.originAt(second.range[0])} starts a second YAML document.`
    throw new PropertyError(problem, "keep one document in a file, and put a profile's values in a file of its own.")
  }
  return document && new Converter(source).convert(document.contents, 0, 0)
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
    }
    if (isMap(node)) return this.#map(node, origin, depth + 1)
    if (isSeq(node)) return { origin, items: node.items.map((item) => this.convert(item, item.range[0], depth + 1)) }
    return scalarNode(origin, node?.value, node?.source)
  }

  #anchored(name: string, alias: object, origin: string): ParsedNode {
    const target = this.#targets.get(alias) ?? this.#anchors.get(name)
    if (!target) throw new PropertyError(`${origin} has an alias with no anchor.`, 'quote a value that starts with *.')
    this.#targets.set(alias, target)
    return target
  }

  #map(node: YAMLMap.Parsed, origin: string, depth: number): PropertyNode {
    const own: [string, PropertyNode][] = []
    const merged: PropertyNode[] = []
    for (const { key, value } of node.items) {
      if (!isScalar(key)) throw new PropertyError(`${origin} has a key that is not plain text.`, 'quote the key.')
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
