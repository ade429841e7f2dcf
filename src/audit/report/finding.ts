// One thing that a scenario left behind, and what every check that looks for such things has to do.
import type { AuditedPlace } from '../record/differences'

export const FIXES = {
  bean: "keep a scenario's state in a scenario bean. If a bean is meant to change, declare it mutable: true, or mutable: ['field'].",
  variable: "move that state into a bean with scope: 'scenario', or into StoryContext.",
  patch: 'put it back with scenario.defer(), make the stub in a sandbox that is a scenario bean, or set restore: true.',
  process: 'put the old value back with scenario.defer(), or set restore: true.',
  listener: 'remove the listener with scenario.defer(), or set restore: true.',
  handle: 'close it with scenario.defer(), or open it in a bean that has a @PreDestroy method.',
  capture: "give the holder scope: 'scenario', or use the proxy only in its methods.",
  probe: 'remove what the scenario added with scenario.defer(), or in the disposer of a scenario bean.',
}

export interface AuditFinding {
  readonly kind: keyof typeof FIXES
  /** What `auditIgnore` takes. */
  readonly path: string
  readonly text: string
  /** `fail` mode only warns of these, so that a suite that has passed it goes on passing. */
  readonly isNewKind: boolean
  /** Tells whether it has worked. */
  readonly undo?: (() => boolean | Promise<boolean>) | undefined
  /** Covers it in later runs too, where its path has a key that was computed. */
  readonly optOut?: string | undefined
  /** What it is a part of, and is reported as: a variable or a field that now holds another object. */
  readonly whole?: Pick<AuditFinding, 'path' | 'text'> | undefined
  /** Of the user's module that it lies in. */
  readonly file?: string | undefined
  /** What undoing would take away. A variable of the environment can lead to something open only by naming its port. */
  readonly dropped?: { readonly value: unknown; readonly isHeldByPort?: boolean } | undefined
  /** Findings with the same holder and key are one. */
  readonly place?: AuditedPlace
}

export interface Check {
  /** What a World's constructor changes is no finding if the scenario puts it back. */
  beforeWorld?(isStale: boolean): void
  /** Takes stock, unless the stock at the end of the last scenario is still good. */
  begin(isStale: boolean): void
  /** What changes from now until the returned function is called is not the scenario's doing. */
  allowChanges(): () => void
  findings(): AuditFinding[]
}

export function isWithin(path: string, outer: string): boolean {
  return path === outer || path.startsWith(`${outer}.`) || path.startsWith(`${outer}[`)
}

/** Without what differs from one scenario to the next: indices and the keys of maps. */
export function generalized(text: string): string {
  return text.replace(/\[\d+\]/g, '[…]').replace(/\.get\((?:'(?:[^'\\]|\\.)*'|[^)]*)\)/g, '.get(…)')
}
