// The locks that one scenario needs, and how tags ask for them.

export interface Claim {
  readonly writes: readonly string[]
  readonly reads: readonly string[]
  readonly isIsolated: boolean
  /** It needs one value of each. */
  readonly pools?: readonly ValuePool[]
}

export interface ValuePool {
  /** The same in every worker. */
  readonly id: string
  readonly label: string
  readonly size: number
}

export interface LockRequest {
  /** `undefined` for a scenario that needs none. */
  readonly claim: Claim | undefined
  readonly isRetry: boolean
  /** Names the scenario, which is slow. */
  describe(): string
}

export interface Grant {
  /** The run has stopped at a failure. The scenario has got no locks, and must not begin. */
  readonly isCancelled?: boolean
  /** The place of its value in each pool, by the pool's id. */
  readonly values?: ReadonlyMap<string, number>
}

export const NO_CLAIM: Claim = { writes: [], reads: [], isIsolated: false }

const [WRITE_TAG, READ_TAG, ISOLATED_TAG] = ['@lock:', '@read-lock:', '@isolated']
const NEAR_MISS = /^@(?:(read|write)[-_]?)?locks?(?:$|[:=([{]+(.*?)[)\]}]*$)|^@isolated?(?:$|[:=(])/i

export function claimOfTags(tags: readonly string[]): Claim {
  const names = (prefix: string): string[] =>
    tags.flatMap((tag) => (tag.startsWith(prefix) && tag !== prefix ? tag.slice(prefix.length) : []))
  return { writes: names(WRITE_TAG), reads: names(READ_TAG), isIsolated: tags.includes(ISOLATED_TAG) }
}

/** What was probably meant by a tag that looks like a lock and is none. */
export function correctionOf(tag: string): string | undefined {
  const match = NEAR_MISS.exec(tag)
  if (!match || !isEmpty(claimOfTags([tag]))) return undefined
  if (/^@isolate/i.test(tag)) return ISOLATED_TAG
  return tagFor(match[2] || 'NAME', match[1]?.toLowerCase() === 'read' ? 'reads' : 'writes')
}

function tagFor(name: string, kind: 'writes' | 'reads'): string {
  return (kind === 'writes' ? WRITE_TAG : READ_TAG) + name
}

export function tagsOf({ writes, reads, isIsolated, pools = [] }: Claim): string[] {
  const tags = [...writes.map((name) => tagFor(name, 'writes')), ...reads.map((name) => tagFor(name, 'reads'))]
  tags.push(...pools.map(({ label }) => `(a value of ${label})`))
  return isIsolated ? [ISOLATED_TAG, ...tags] : tags
}

export function isEmpty({ writes, reads, isIsolated, pools = [] }: Claim): boolean {
  return !isIsolated && writes.length + reads.length + pools.length === 0
}

export function mergeClaims(claims: readonly Claim[]): Claim {
  const writes = new Set(claims.flatMap((claim) => claim.writes))
  const reads = new Set(claims.flatMap((claim) => claim.reads).filter((name) => !writes.has(name)))
  const pools = new Set(claims.flatMap((claim) => claim.pools ?? []))
  return {
    writes: [...writes],
    reads: [...reads],
    isIsolated: claims.some((claim) => claim.isIsolated),
    pools: [...pools],
  }
}

/** Those of `others` that keep `claim` from being granted beside them all. */
export function obstacles<T>(claim: Claim, others: readonly T[], claimOf: (other: T) => Claim): T[] {
  const sharing = (claim.pools ?? []).flatMap(({ id, size }) => {
    const users = others.filter((other) => claimOf(other).pools?.some((pool) => pool.id === id))
    return users.length >= size ? users : []
  })
  return others.filter((other) => conflict(claim, claimOf(other)) || sharing.includes(other))
}

export function conflict(one: Claim, other: Claim): boolean {
  return one.isIsolated || other.isIsolated || excludes(one, other) || excludes(other, one)
}

function excludes({ writes }: Claim, other: Claim): boolean {
  return writes.some((name) => other.writes.includes(name) || other.reads.includes(name))
}
