// How Cucumber calls a step or a hook, and how it tells that one has timed out.

export type Callback = (error?: unknown, result?: unknown) => void

/** Left in, the callback would land in a default or a rest parameter. */
export function splitCallback(args: readonly unknown[], arity: number): { own: unknown[]; callback?: Callback } {
  const last = args.at(-1)
  if (typeof last !== 'function') return { own: [...args] }
  return { own: args.slice(0, -1), callback: arity === args.length ? (last as Callback) : undefined }
}

export function isTimeout(result: { readonly message?: string } | undefined): boolean {
  return result?.message?.includes('function timed out') ?? false
}
