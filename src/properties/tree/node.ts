// Properties as a tree in which every value remembers where it came from. Maps keep `__proto__` an ordinary key.
import { PropertyError } from '../errors'
import { MAX_DEPTH, tooDeep } from './limits'

export interface PropertyNode {
  /** `file:line`, or the name of another source. */
  readonly origin: string
  /** A `.properties` file may give `log` a scalar and still have `log.level`, so a node can have both. */
  readonly scalar?: unknown
  /** A number, a boolean or a null as it was typed: `0042` is not 42 to whoever wants text. */
  readonly typed?: string | undefined
  /** From a format in which `log` and `log.level` are two keys that know nothing of each other. */
  readonly isFlat?: boolean | undefined
  /** From a `.env` file. A literal one has no placeholders. */
  readonly variable?: 'expanded' | 'literal'
  /** Why the value is surely not what was meant. It matters only to whoever reads it. */
  readonly fault?: { readonly problem: string; readonly fix: string } | undefined
  readonly children?: ReadonlyMap<string, PropertyNode>
  readonly items?: readonly PropertyNode[]
}

export type Entry = readonly [key: string, node: PropertyNode]

export const EMPTY: PropertyNode = { origin: 'no file', children: new Map() }

export function mapNode(origin: string, entries: readonly Entry[]): PropertyNode {
  const children = new Map<string, PropertyNode>()
  for (const [key, node] of entries) {
    const earlier = children.get(key)
    if (earlier) throw givenTwice(key, earlier, node)
    children.set(key, node)
  }
  return { origin, children }
}

export function givenTwice(key: string, one: PropertyNode, other: PropertyNode): PropertyError {
  const problem = `The key ${JSON.stringify(key)} is given twice (${one.origin} and ${other.origin}).`
  return new PropertyError(problem, 'keep one of them.')
}

/** `hosts[0]` is `hosts.0`. */
export function find(node: PropertyNode, path: string): PropertyNode | undefined {
  return follow(node, path) ?? (path.includes('[') ? follow(node, path.replace(/\[(\d+)\]/g, '.$1')) : undefined)
}

function follow(node: PropertyNode, path: string): PropertyNode | undefined {
  const child = (key: string): PropertyNode | undefined =>
    node.children?.get(key) ?? (/^\d+$/.test(key) ? node.items?.[Number(key)] : undefined)
  for (let dot = path.indexOf('.'); dot !== -1; dot = path.indexOf('.', dot + 1)) {
    const next = child(path.slice(0, dot))
    const found = next && follow(next, path.slice(dot + 1))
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

/** A number that a double cannot hold, such as an account id or the hash `12e3456`, stays text. */
export function scalarNode(origin: string, value: unknown, typed: string | undefined): PropertyNode {
  if (typeof value === 'string') return { origin, scalar: value }
  const losesDigits = typeof value === 'number' && !Number.isSafeInteger(value) && /^[-+]?\d+$/.test(typed ?? '')
  const overflows = typeof value === 'number' && !Number.isFinite(value) && /\d/.test(typed ?? '')
  return { origin, scalar: losesDigits || overflows ? typed : (value ?? null), typed }
}
