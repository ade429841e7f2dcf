// What a watchdog is told, one line of JSON at a time.
import type { TreeRoot } from './process-tree'

export type Guarded = { readonly tree: TreeRoot } | { readonly folder: string }

/** Replaces whatever had this `id`. Without `guarded`, it releases that. */
export interface WatchdogMessage {
  readonly id: string
  readonly guarded?: Guarded | undefined
}
