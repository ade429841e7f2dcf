// What a bean is known by: its class, or a token where there is no class.
import { DefinitionError } from '../errors'

/** A class, abstract or not, whose instances are `T`. */
export type Class<T = unknown> = abstract new (...args: never) => T

/** A key for an interface or a value. Made by `token()`. */
export class Token<T = unknown> {
  /** Carries the type only; it has no value at run time. */
  declare readonly tokenType: T
  /** The name that messages use for it. */
  readonly name: string

  /** @internal */
  constructor(name: string) {
    this.name = name
  }
}

/** What a bean is registered under and asked for by. */
export type Key<T = unknown> = Class<T> | Token<T>

/** Makes a key for an interface or a value. Every call makes a distinct key; the name is for messages. */
export function token<T>(name: string): Token<T> {
  if (typeof name !== 'string' || name === '') {
    throw new DefinitionError('A token needs a name.', "write token<T>('name').")
  }
  return new Token<T>(name)
}

/** @internal */
export function isKey(candidate: unknown): candidate is Key {
  return typeof candidate === 'function' || candidate instanceof Token
}

/** @internal */
export function nameOf(key: unknown): string {
  return isKey(key) ? key.name || '(anonymous class)' : String(key)
}
