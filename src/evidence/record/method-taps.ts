// Shows each call of some methods to an observer, and then lets it go on as it was.
type TappedMethod = (this: object, ...args: unknown[]) => unknown
type Methods = Record<string, TappedMethod>
/** Gets the object whose method is called, and the first two arguments. */
type Observer<T> = (target: T, chunk: unknown, encoding: unknown) => void

export class MethodTaps<T> {
  readonly #names: string[]
  /** By prototype. Thousands of requests share a few wrappers, which the engine can then optimize. */
  readonly #wrappers = new WeakMap<object, PropertyDescriptor[]>()

  constructor(private readonly observers: Readonly<Record<string, Observer<T>>>) {
    this.#names = Object.keys(observers)
  }

  /** The wrappers are not enumerable, since libraries copy a response's members to a stream of their own. */
  put(holder: object): void {
    const inherited = Reflect.getPrototypeOf(holder) as Methods
    let shared = this.#wrappers.get(inherited)
    if (!shared) this.#wrappers.set(inherited, (shared = this.#names.map((name) => this.#wrap(name, inherited))))
    for (let index = 0; index < shared.length; index++) {
      const name = this.#names[index] as string
      const wrapper = Object.hasOwn(holder, name)
        ? this.#wrap(name, { [name]: (holder as Methods)[name] as TappedMethod })
        : (shared[index] as PropertyDescriptor)
      Object.defineProperty(holder, name, wrapper)
    }
  }

  /** As `put`, and returns a way to undo it. A method that somebody has replaced since then is left alone. */
  putForNow(holder: object): () => void {
    const before = Object.getOwnPropertyDescriptors(holder) as PropertyDescriptorMap
    this.put(holder)
    const ours = this.#names.map((name) => [name, (holder as Methods)[name]] as const)
    return () => {
      for (const [name, wrapper] of ours) {
        if ((holder as Methods)[name] !== wrapper) continue
        if (before[name]) Object.defineProperty(holder, name, before[name])
        else Reflect.deleteProperty(holder, name)
      }
    }
  }

  /** The real method is looked up at each call, since somebody may patch it after us. */
  #wrap(name: string, real: Methods): PropertyDescriptor {
    const observe = this.observers[name] as Observer<T>
    function tapped(this: object, ...args: unknown[]): unknown {
      quietly(observe, this as T, args[0], args[1])
      return (real[name] as TappedMethod).apply(this, args)
    }
    return { value: tapped, writable: true, configurable: true }
  }
}

export function quietly<T>(observe: Observer<T>, target: T, chunk?: unknown, encoding?: unknown): void {
  try {
    observe(target, chunk, encoding)
  } catch {
    // A request of a shape that we do not expect must go on as it would without us, and merely lacks its evidence.
  }
}
