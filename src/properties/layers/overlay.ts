// Lays one layer of properties over another.
import { find, type PropertyNode } from '../tree/node'

type Children = Map<string, PropertyNode>

/** Maps merge key by key. Any other value, a list included, replaces what was there. */
export function overlay(base: PropertyNode | undefined, top: PropertyNode): PropertyNode {
  if (!base) return top
  // A YAML key whose children are commented out.
  if (top.scalar === null && top.typed === '' && (base.children ?? base.items)) return base
  if (!top.children) {
    const keepsChildren = base.children && 'scalar' in top && (top.isFlat || 'scalar' in base)
    return keepsChildren ? { ...top, children: base.children } : top
  }
  if (!base.children && !(base.isFlat && top.isFlat && 'scalar' in base)) return top
  const own = 'scalar' in top || !('scalar' in base) ? top : base
  return { ...own, children: mergeChildren(base, top) }
}

/** `db.url: x` and `db: { url: x }` name the same value, so either overrides the other. */
function mergeChildren(base: PropertyNode, top: PropertyNode): Children {
  const children = new Map(base.children)
  for (const [key, node] of base.children ?? []) {
    const nested = key.includes('.') && !top.children?.has(key) ? find(top, key) : undefined
    if (nested) children.set(key, overlay(node, nested))
  }
  for (const [key, node] of top.children ?? []) {
    if (!overlayAt(children, key, node)) children.set(key, node)
  }
  return children
}

/** Tells whether the path was there. A dotted key that is not, such as a host name, stays whole. */
function overlayAt(children: Children, path: string, top: PropertyNode): boolean {
  let wasThere = children.has(path)
  if (wasThere) children.set(path, overlay(children.get(path), top))
  for (let dot = path.indexOf('.'); dot !== -1; dot = path.indexOf('.', dot + 1)) {
    const [head, rest] = [path.slice(0, dot), path.slice(dot + 1)]
    const parent = children.get(head)
    if (!parent?.children || !find(parent, rest)) continue
    const below = new Map(parent.children)
    if (!overlayAt(below, rest, top)) continue
    children.set(head, { ...parent, children: below })
    wasThere = true
  }
  return wasThere
}
