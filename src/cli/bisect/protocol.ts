// What the bisect command and its child processes say to each other.

export interface Place {
  readonly uri: string
  readonly line: number
}

export interface Outcome extends Place {
  readonly name: string
  readonly failed: boolean
}

export type Job =
  /** Runs the suite serially and without retries: all that the arguments select, or exactly `only`, in that order. */
  | { readonly kind: 'run'; readonly args: readonly string[]; readonly only?: readonly Place[] }
  /** Runs the suite as cucumber-js would with these arguments. */
  | { readonly kind: 'try'; readonly args: readonly string[] }
  /** Finds cucumber-js arguments that run exactly `only`, in that order. */
  | { readonly kind: 'reproduce'; readonly args: readonly string[]; readonly only: readonly Outcome[] }

export type Reply = { readonly outcomes: Outcome[] } | { readonly args: string[] } | { readonly error: string }

export function placeOf({ uri, line }: Place): string {
  return `${uri}:${line}`
}
