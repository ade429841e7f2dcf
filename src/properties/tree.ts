// Properties as a tree in which every value remembers where it came from. Maps keep `__proto__` an ordinary key.
import { PropertyError } from './errors'
import { MAX_DEPTH, tooDeep } from './limits'

export interface PropertyNode {
  /** `file:line`, or the name of another source. */
  readonly origin: string
  /** A `.properties` file may give `log` a scalar and still have `log.level`, so a node can have both. */
  readonly scalar?: unknown
  readonly children?: ReadonlyMap<string, PropertyNode>
  readonly items?: readonly PropertyNode[]
}

type Entry = readonly [key: string, node: PropertyNode]

export const EMPTY: PropertyNode = { origin: 'no file', children: new Map() }

export function mapNode(origin: string, entries: readonly Entry[]): PropertyNode {
  const children = new Map<string, PropertyNode>()
  for (const [key, node] of entries) {
    const earlier = children.get(key)
    if (earlier) {
      const problem = `The key ${JSON.stringify(key)} is given twice (${earlier.origin} and ${node.origin}).`
      throw new PropertyError(problem, 'keep one of them.')
    }
    children.set(key, node)
  }
  return { origin, children }
}

/** Maps merge key by key. Any other value, a list included, replaces what was there. */
export function overlay(base: PropertyNode | undefined, top: PropertyNode): PropertyNode {
  if (!base?.children || !top.children) return top
  const children = new Map(base.children)
  for (const [key, node] of top.children) children.set(key, overlay(children.get(key), node))
  return { ...base, ...top, children }
}

/** Reads the dots in a document's top-level keys as paths. Deeper keys, such as host names, stay whole. */
export function documentNode(entries: Iterable<Entry>, depth: number = 0): PropertyNode {
  const branches = new Map<string, { own?: PropertyNode; below: Entry[] }>()
  for (const [path, node] of entries) {
    if (depth >= MAX_DEPTH) throw tooDeep(node.origin)
    const [head = path] = path.split('.', 1)
    const branch = branches.get(head) ?? { below: [] }
    branches.set(head, branch)
    if (head === path) branch.own = node
    else branch.below.push([path.slice(head.length + 1), node])
  }
  const children = new Map<string, PropertyNode>()
  for (const [head, { own, below }] of branches) {
    const nested = below.length > 0 ? documentNode(below, depth + 1) : undefined
    children.set(head, own?.children && nested ? overlay(own, nested) : ({ ...nested, ...own } as PropertyNode))
  }
  return { origin: children.values().next().value?.origin ?? EMPTY.origin, children }
}

export function find(node: PropertyNode, path: string): PropertyNode | undefined {
  const child = (key: string): PropertyNode | undefined =>
    node.children?.get(key) ?? (/^\d+$/.test(key) ? node.items?.[Number(key)] : undefined)
  for (let dot = path.indexOf('.'); dot !== -1; dot = path.indexOf('.', dot + 1)) {
    const next = child(path.slice(0, dot))
    const found = next && find(next, path.slice(dot + 1))
    if (found) return found
  }
  return child(path)
}

export function nodeOfData(data: unknown, origin: string, depth: number = 0): PropertyNode {
  if (depth > MAX_DEPTH) throw tooDeep(origin)
  if (Array.isArray(data)) return { origin, items: data.map((item) => nodeOfData(item, origin, depth + 1)) }
  if (Object.prototype.toString.call(data) !== '[object Object]') return { origin, scalar: data }
  const entries = Object.entries(data as object).filter(([, value]) => value !== undefined)
  return { origin, children: new Map(entries.map(([key, value]) => [key, nodeOfData(value, origin, depth + 1)])) }
}

/** A whole number too long for a double, such as an account id, stays text instead of losing digits. */
export function scalarNode(origin: string, value: unknown, text: string | undefined): PropertyNode {
  const losesDigits = typeof value === 'number' && !Number.isSafeInteger(value) && /^[-+]?\d+$/.test(text ?? '')
  return { origin, scalar: losesDigits ? text : (value ?? null) }
}
