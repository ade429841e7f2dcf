// Reads the top-level keys of a document as paths: `db.url`, `hosts[0]`. Deeper keys, such as host names, stay whole.
import { MAX_DEPTH, tooDeep } from '../tree/limits'
import { overlay } from './overlay'
import { EMPTY, find, givenTwice, type Entry, type PropertyNode } from '../tree/node'

const INDEX = /^\[(\d+)\]$/

export function documentNode(entries: Iterable<Entry>): PropertyNode {
  return branchOf(
    [...entries].map(([path, node]) => [path.replace(/(?<=[^.])\[\d+\](?=$|[.[])/g, '.$&'), node]),
    0,
  )
}

/** Throws where `a.b: 1` stands beside `a: { b: 2 }`. */
export function refuseTwoSpellings(map: PropertyNode): void {
  for (const [key, node] of map.children ?? []) {
    for (let dot = key.indexOf('.'); dot !== -1; dot = key.indexOf('.', dot + 1)) {
      const parent = map.children?.get(key.slice(0, dot))
      const twin = parent && find(parent, key.slice(dot + 1))
      if (twin) refuseDifference(key, node, twin)
    }
    if (node.children) refuseTwoSpellings(node)
  }
}

function refuseDifference(path: string, one: PropertyNode, other: PropertyNode): void {
  if ('scalar' in one && 'scalar' in other && one.scalar !== other.scalar) throw givenTwice(path, one, other)
  if (one.items && other.items) throw givenTwice(path, one, other)
  for (const [key, child] of one.children ?? []) {
    const twin = find(other, key)
    if (twin) refuseDifference(`${path}.${key}`, child, twin)
  }
}

function branchOf(entries: readonly Entry[], depth: number): PropertyNode {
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
    const nested = below.length > 0 ? asListIfIndexed(branchOf(below, depth + 1)) : undefined
    children.set(head, own?.children && nested ? overlay(own, nested) : ({ ...nested, ...own } as PropertyNode))
  }
  const { origin, isFlat } = children.values().next().value ?? EMPTY
  return { origin, isFlat, children }
}

/** With an index missing, it stays a map, so that each index still names its own value. */
function asListIfIndexed(map: PropertyNode): PropertyNode {
  const { children = new Map<string, PropertyNode>(), ...rest } = map
  if (![...children.keys()].some((key) => INDEX.test(key))) return map
  const items = Array.from(children, (_, index) => children.get(`[${index}]`))
  if (items.every((item) => item !== undefined)) return { ...rest, items }
  return { ...rest, children: new Map([...children].map(([key, node]) => [key.replace(INDEX, '$1'), node])) }
}
