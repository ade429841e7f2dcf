// What a scope has to do.
import type { Container } from './container'
import type { Key } from './keys'

/** Decides which child container serves the beans of one scope. */
export interface Scope {
  /** The child container that is open for the calling code, made by `root.createChild(name)`, if there is one. */
  current(root: Container): Container | undefined
}

/** @internal */
export type ScopeSource =
  | { readonly aliasOf: string }
  | { readonly scope: Scope | Key<Scope>; readonly within?: string | undefined; readonly isRun?: boolean }
