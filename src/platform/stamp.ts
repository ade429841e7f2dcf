// Attaches hidden data to someone else's object, as a WeakMap would. Every scenario stamps its World and its proxies,
// and a private field spares the garbage collector a weak entry for each.
// A base constructor that returns another object makes the subclass's field land on that object, even on a proxy.

export interface Stamp<T> {
  set(object: object, value: T): void
  get(object: unknown): T | undefined
}

class Substitute {
  constructor(object: object) {
    return object
  }
}

export function createStamp<T>(): Stamp<T> {
  return class Stamped extends Substitute {
    #value: T | undefined

    static set(object: object, value: T): void {
      ;(#value in object ? object : new Stamped(object)).#value = value
    }

    static get(object: unknown): T | undefined {
      const canHaveFields = (typeof object === 'object' && object !== null) || typeof object === 'function'
      return canHaveFields && #value in object ? object.#value : undefined
    }
  }
}
