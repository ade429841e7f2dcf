// Turns a node into a frozen value, filling in `${NAME}` and `${NAME:default}` on the way.
import { PropertyError } from '../errors'
import { MAX_DEPTH, MAX_EXPANDED_LENGTH, MAX_VALUES, tooDeep, tooMany } from '../tree/limits'
import { find, type PropertyNode } from '../tree/node'

/** Wrong whatever the environment holds, so it is reported even if nobody asks for the value. */
export class PlaceholderCycle extends PropertyError {}

/** In `.env` files only. */
const SHELL_OPERATOR = /^([A-Za-z_]\w*)(:?)([-=?+])(.*)$/s
const UNSET = Symbol('unset')

export class Expansion {
  readonly #trail: [path: string, node: PropertyNode][] = []
  #values = 0

  constructor(
    private readonly root: PropertyNode,
    private readonly environment: Readonly<Record<string, string | undefined>>,
    /** Gets the name of each placeholder. */
    private readonly asked?: Set<string>,
    /** Gives numbers and booleans as they were typed. */
    private readonly asText: boolean = false,
  ) {}

  valueOf(node: PropertyNode, path: string): unknown {
    if (++this.#values > MAX_VALUES) throw tooMany(node.origin)
    if (node.fault) throw failure(path, node, node.fault.problem, node.fault.fix)
    if (!('scalar' in node)) {
      if (node.items) return Object.freeze(node.items.map((item, index) => this.valueOf(item, `${path}.${index}`)))
      const entries = [...(node.children ?? [])].map(([key, child]) => [key, this.valueOf(child, `${path}.${key}`)])
      return Object.freeze(Object.fromEntries(entries))
    }
    if (typeof node.scalar !== 'string') return this.#plain(node)
    if (!node.scalar.includes('${') || node.variable === 'literal') return node.scalar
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

  /** Through a placeholder, a number stays one only where that loses nothing of what was typed. */
  #plain({ scalar, typed }: PropertyNode): unknown {
    if (scalar === null || typed === undefined) return scalar
    const isNamed = this.#trail.length > 0
    return this.asText || (isNamed && typeof scalar === 'number' && String(scalar) !== typed) ? typed : scalar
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
    const shell = node.variable && SHELL_OPERATOR.exec(placeholder)
    if (shell && this.#isShells(shell, name)) return this.#likeAShell(shell, path, node, depth)
    const hasDefault = name !== placeholder
    const value = this.#valueNamed(name, node, hasDefault)
    if (value !== UNSET) return value
    if (hasDefault) return this.#expand(placeholder.slice(name.length + 1), path, node, depth + 1)
    const shown = mayShow(name, path, String(node.scalar)) ? `\${${name}}` : 'a placeholder'
    throw new PropertyError(
      `The property ${path} (${node.origin}) needs ${shown}, which is neither a property nor an environment variable.`,
      'set it, give a default as in ${NAME:default}, or write $${ for plain text.',
    )
  }

  #valueNamed(name: string, asker: PropertyNode, hasDefault: boolean): unknown {
    this.asked?.add(name)
    const property = find(this.root, name)
    const variable = Object.hasOwn(this.environment, name) ? this.environment[name] : undefined
    // `PORT: ${PORT:80}` means the environment's PORT.
    const isSelf = property === asker && (variable !== undefined || hasDefault)
    return property && !isSelf ? this.valueOf(property, name) : (variable ?? UNSET)
  }

  /** A bare hyphen may also be part of a property's name, as in `${base-url}`. */
  #isShells([, variable = '', colon, operator]: RegExpExecArray, hyphenated: string): boolean {
    if (colon || operator !== '-') return true
    const exists = (name: string): boolean =>
      find(this.root, name) !== undefined || Object.hasOwn(this.environment, name)
    return !exists(hyphenated) && (!/[a-z]/.test(variable) || exists(variable))
  }

  #likeAShell(parts: RegExpExecArray, path: string, node: PropertyNode, depth: number): unknown {
    const [, name = '', colon, operator, word = ''] = parts
    const value = this.#valueNamed(name, node, true)
    const isSet = value !== UNSET && !(colon && (value ?? '') === '')
    if (operator === '+') return isSet ? this.#expand(word, path, node, depth + 1) : ''
    if (isSet) return value
    if (operator !== '?') return this.#expand(word, path, node, depth + 1)
    // In a password, what looks like a name and a message may be a part of it.
    const needed = /^[A-Z_]+$/.test(name) || mayShow(name, path, String(node.scalar)) ? name : 'a variable'
    const message = word && !isSecret(path) && needed === name ? `: ${word}` : ''
    throw failure(path, node, `needs ${needed}, which is ${value === UNSET ? 'not set' : 'empty'}${message}`, 'set it.')
  }
}

function isSecret(path: string): boolean {
  const { isSecretName } =
    require('../../platform/secrets/secret-names') as typeof import('../../platform/secrets/secret-names')
  return path.split('.').some(isSecretName)
}

/** What looks like a placeholder may be part of a password. */
function mayShow(name: string, path: string, text: string): boolean {
  if (!/^[A-Za-z_][\w.-]*$/.test(name)) return false
  const { maskSecrets } =
    require('../../platform/secrets/mask-secrets') as typeof import('../../platform/secrets/mask-secrets')
  if (!isSecret(path) && maskSecrets(text).includes(name)) return true
  return /^[A-Z]+(_[A-Z\d]+)+$/.test(name) || (text === `\${${name}}` && isSecret(name) && !/\d/.test(name))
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
