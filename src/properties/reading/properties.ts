// Reads values from the loaded properties.
import { warnOnce } from '../../platform/process/warn'
import { PropertyError } from '../errors'
import { Expansion, PlaceholderCycle } from './placeholders'
import type { StandardSchema } from './schema'
import { find, type PropertyNode } from '../tree/node'

/**
 * The run's settings, from its property files and world parameters. Inject this class to read them. Every value that it
 * gives is frozen.
 */
export class Properties {
  /** The active profiles. */
  readonly profiles: readonly string[]
  readonly #root: PropertyNode
  readonly #files: readonly string[]
  /** The paths that have been asked for, and those whose world parameter has changed since it was read. */
  readonly #asked = new Set<string>()
  #outdated: string[] = []
  readonly #shadowed = new Set<string>()
  // A copy, so that a scenario that changes the environment does not change properties for the next one.
  readonly #environment = { ...process.env }

  /** @internal */
  constructor(root: PropertyNode, files: readonly string[], profiles: readonly string[]) {
    this.#root = root
    this.#files = files
    this.profiles = Object.freeze([...profiles])
  }

  /** Tells whether a property is set. */
  has(path: string): boolean {
    this.#asked.add(path)
    return find(this.#root, path) !== undefined
  }

  /** Gives a property, checked and converted by a Standard Schema. */
  get<T>(path: string, schema: StandardSchema<T>): T
  /** Gives a property, or the default. The value is converted as it is by `value()`. */
  get<T>(path: string, fallback: T): T
  /** Gives a property, and throws `PropertyError` if it is not set. */
  get<T = unknown>(path: string): T
  get(path: string, ...rest: unknown[]): unknown {
    return this.read(path, rest, 'Properties.get()')
  }

  /** @internal */
  read(path: string, schemaOrDefault: readonly unknown[], holder: string): unknown {
    this.#asked.add(path)
    if (this.#outdated.length > 0) this.#warnOfOutdated()
    const [rule] = schemaOrDefault
    const required = schemaOrDefault.length === 0
    const node = find(this.#root, path)
    const found = node && new Expansion(this.#root, this.#environment, this.#asked).valueOf(node, path)
    const subject = `The property ${path} (${node?.origin ?? 'not set'}), asked for by ${holder},`
    if (node?.variable) this.#warnIfShadowed(path, node, found)
    if (node && required) return found
    const { deepFreeze, isSchema, validate } = require('./schema') as typeof import('./schema')
    const { convertLike } = require('./conversions') as typeof import('./conversions')
    const typed = node && new Expansion(this.#root, this.#environment, undefined, true).valueOf(node, path)
    if (isSchema(rule)) return validate(rule, found, typed, subject)
    if (node && found !== null) return convertLike(rule, found, typed, subject)
    if (!required) return deepFreeze(rule)
    throw new PropertyError(
      `The property ${path} is not set, but ${holder} needs it. Looked in: ${[...this.#files, 'world parameters'].join(', ')}.`,
      `set it, or give a default: value('${path}', ...).`,
    )
  }

  /** @internal The first placeholder cycle, whether or not anything asks for those values. */
  findCycle(): PropertyError | undefined {
    const expansion = new Expansion(this.#root, this.#environment)
    const queue = [...(this.#root.children ?? [])]
    for (const [path, node] of queue) {
      for (const [key, child] of node.children ?? node.items?.entries() ?? []) queue.push([`${path}.${key}`, child])
      try {
        if (typeof node.scalar === 'string' && node.scalar.includes('${')) expansion.valueOf(node, path)
      } catch (error) {
        if (error instanceof PlaceholderCycle) return error
      }
    }
    return undefined
  }

  /** @internal Properties are fixed at start-up, so whoever asks for one of these paths has to be told. */
  markOutdated(paths: string[]): void {
    this.#outdated = paths
    this.#warnOfOutdated()
  }

  /** dotenv lets the environment win, so that is what its users expect. */
  #warnIfShadowed(name: string, { origin }: PropertyNode, value: unknown): void {
    if (!Object.hasOwn(this.#environment, name) || this.#environment[name] === value || this.#shadowed.has(name)) return
    this.#shadowed.add(name)
    warnOnce(
      `${name} is read from ${origin}, though the environment gives it another value.\n` +
        `Fix: to let the environment win, write ${name}=\${${name}:-default} there.`,
    )
  }

  #warnOfOutdated(): void {
    const overlap = (one: string, other: string): boolean =>
      `${one}.`.startsWith(`${other}.`) || other.startsWith(`${one}.`)
    const used = this.#outdated.filter((path) => [...this.#asked].some((asked) => overlap(asked, path)))
    this.#outdated = this.#outdated.filter((path) => !used.includes(path))
    for (const path of used) {
      warnOnce(
        `A BeforeAll hook changed the world parameter "${path}", but value() and Properties keep what it was at start-up.\n` +
          'Fix: read it from Scenario.parameters, or work it out in a bean and inject that.',
      )
    }
  }
}
