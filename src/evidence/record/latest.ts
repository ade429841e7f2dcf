// A list whose memory is bounded. It keeps the latest items, and a few older ones that tell of a failure.
const KEPT_FAILURES = 20

export class Latest<T> {
  /** An unbroken run up to the last item. */
  readonly recent: T[] = []
  olderFailures: T[] = []
  /** How many items are in neither list. */
  lost = 0

  constructor(
    private readonly capacity: number,
    private readonly isFailure: (item: T) => boolean,
  ) {}

  get hasOverflowed(): boolean {
    return this.lost > 0 || this.olderFailures.length > 0
  }

  add(item: T): void {
    if (this.recent.push(item) <= this.capacity) return
    const older = this.olderFailures.concat(this.recent.splice(0, this.capacity / 4))
    this.olderFailures = older.filter(this.isFailure).slice(-KEPT_FAILURES)
    this.lost += older.length - this.olderFailures.length
  }
}
