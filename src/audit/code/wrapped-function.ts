// Looks behind a wrapper that passes its arguments on unchanged, and whose `length` so says nothing.
import { parameterName } from '../../platform/source/parameters'
import { openInspector } from './inspector'

type Fn = (...args: never[]) => unknown

const DEEPEST = 5

/** The function behind the wrapper, if its last parameter is a callback and not, say, a table that may be left out. */
export function callbackTakerBehind(wrapper: Fn): Fn | undefined {
  const inner = functionBehind(wrapper)
  const name = inner && parameterName(inner, inner.length - 1)
  if (!name) return undefined
  const isCalled = new RegExp(`(?<![.\\w$])${name.replaceAll('$', '\\$')}(\\?\\.)?\\(`).test(String(inner))
  return isCalled || /^(done|callback|cb|next)$/.test(name) ? inner : undefined
}

/** The innermost function that gets exactly the wrapper's arguments. `undefined` wherever the source leaves a doubt. */
function functionBehind(wrapper: Fn, depth: number = 0): Fn | undefined {
  const source = Function.prototype.toString.call(wrapper)
  const list = /^[^(]*\(\s*\.\.\.(\w+)\s*\)/.exec(source)?.[1] ?? 'arguments'
  const forwards = [
    String.raw`([\w$]+)(?:\.apply\([\w$]+,\s*${list}|\.call\([\w$]+,\s*\.\.\.${list}|\(\.\.\.${list})\)`,
    String.raw`Reflect\.apply\(([\w$]+),\s*[\w$]+,\s*${list}\)`,
  ]
  // The wrapper's own head looks like a call.
  const calls = source.slice(source.indexOf(')')).matchAll(new RegExp(`(?<![.\\w$])(?:${forwards.join('|')})`, 'g'))
  const [name, ...others] = new Set([...calls].map(([, direct, reflected]) => direct ?? reflected))
  const inner = name && others.length === 0 ? variableOf(wrapper, name) : undefined
  if (typeof inner !== 'function') return undefined
  return (inner.length === 0 && depth < DEEPEST && functionBehind(inner as Fn, depth + 1)) || (inner as Fn)
}

function variableOf(fn: Fn, name: string): unknown {
  try {
    return openInspector()
      .scopesOf(fn)
      .find((scope) => Object.hasOwn(scope, name))?.[name]
  } catch {
    // This Node has no inspector.
    return undefined
  }
}
