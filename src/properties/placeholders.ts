// Turns a node into a frozen value, filling in `${NAME}` and `${NAME:default}` on the way.
import { PropertyError } from './errors'
import { MAX_DEPTH, MAX_EXPANDED_LENGTH, MAX_VALUES, tooDeep, tooMany } from './limits'
import { find, type PropertyNode } from './tree'

/** Wrong whatever the environment holds, so it is reported even if nobody asks for the value. */
export class PlaceholderCycle extends PropertyError {}

export class Expansion {
  readonly #trail: [path: string, node: PropertyNode][] = []
  #values = 0

  constructor(
    private readonly root: PropertyNode,
    private readonly environment: Readonly<Record<string, string | undefined>>,
    /** Gets the name of each placeholder. */
    private readonly asked?: Set<string>,
  ) {}

  valueOf(node: PropertyNode, path: string): unknown {
    if (++this.#values > MAX_VALUES) throw tooMany(node.origin)
    if (node.items) return Object.freeze(node.items.map((item, index) => this.valueOf(item, `${path}.${index}`)))
    if (!('scalar' in node)) {
      const entries = [...(node.children ?? [])].map(([key, child]) => [key, this.valueOf(child, `${path}.${key}`)])
      return Object.freeze(Object.fromEntries(entries))
    }
    if (typeof node.scalar !== 'string' || !node.scalar.includes('${')) return node.scalar
    const repeated = this.#trail.findIndex(([, earlier]) => earlier === node)
    if (repeated !== -1) {
      const cycle = [...this.#trail.slice(repeated).map(([name]) => name), path].join(' -> ')
      throw new PlaceholderCycle(
        `Placeholders refer to each other: ${cycle} (${node.origin}).`,
        'give one a plain value.',
      )
    }
    this.#trail.push([path, node])
    try {
      return this.#expand(node.scalar, path, node, 0)
    } finally {
      this.#trail.pop()
    }
  }

  #expand(text: string, path: string, node: PropertyNode, depth: number): unknown {
    if (depth + this.#trail.length > MAX_DEPTH) throw tooDeep(node.origin)
    let result = ''
    let position = 0
    for (let start = text.indexOf('${'); start !== -1; start = text.indexOf('${', position)) {
      const escaped = text[start - 1] === '$' && start > position
      const end = escaped ? start + 1 : closingBrace(text, start)
      if (end === -1)
        throw failure(path, node, 'has a ${ that is never closed', 'close it, or write $${ for plain text.')
      const value = escaped ? '{' : this.#lookUp(text.slice(start + 2, end), path, node, depth)
      // A placeholder that is the whole value keeps the type of what it names.
      if (start === 0 && end === text.length - 1) return value
      if (Object(value) === value) throw failure(path, node, 'puts a map or a list into text', 'name a single value.')
      result += text.slice(position, start) + String(value ?? '')
      position = end + 1
      if (result.length > MAX_EXPANDED_LENGTH) {
        throw failure(
          path,
          node,
          `expands to more than ${MAX_EXPANDED_LENGTH} characters`,
          'repeat fewer placeholders.',
        )
      }
    }
    return result + text.slice(position)
  }

  #lookUp(placeholder: string, path: string, node: PropertyNode, depth: number): unknown {
    const [name = ''] = placeholder.split(':', 1)
    this.asked?.add(name)
    const property = find(this.root, name)
    const variable = Object.hasOwn(this.environment, name) ? this.environment[name] : undefined
    const hasDefault = name !== placeholder
    // `PORT: ${PORT:80}` means the environment's PORT.
    const isSelf = property === node && (variable !== undefined || hasDefault)
    if (property && !isSelf) return this.valueOf(property, name)
    if (variable !== undefined) return variable
    if (hasDefault) return this.#expand(placeholder.slice(name.length + 1), path, node, depth + 1)
    // What does not look like a name is more likely part of a password.
    const shown = /^[A-Za-z_][\w.-]*$/.test(name) ? `\${${name}}` : 'a placeholder'
    throw new PropertyError(
      `The property ${path} (${node.origin}) needs ${shown}, which is neither a property nor an environment variable.`,
      'set it, give a default as in ${NAME:default}, or write $${ for plain text.',
    )
  }
}

function closingBrace(text: string, start: number): number {
  let open = 0
  for (let index = start + 1; index < text.length; index++) {
    if (text[index] === '{') open++
    else if (text[index] === '}' && --open === 0) return index
  }
  return -1
}

function failure(path: string, { origin }: PropertyNode, problem: string, fix: string): PropertyError {
  return new PropertyError(`The property ${path} (${origin}) ${problem}.`, fix)
}
