// Tells a result that has to be waited for from one that only looks like it.

/** A fluent method returns its own object, and that may have a step named `then`. */
export function isAwaitable(result: unknown, instance: unknown): result is PromiseLike<unknown> {
  return result !== instance && typeof (result as PromiseLike<unknown> | undefined)?.then === 'function'
}
