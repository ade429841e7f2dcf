// Numbers as the commands print them.

export function duration(milliseconds: number): string {
  if (milliseconds < 999.5) return `${Math.round(milliseconds)} ms`
  if (milliseconds < 59_950) return `${(milliseconds / 1000).toFixed(1)} s`
  const seconds = Math.round(milliseconds / 1000)
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`
}

/** Rounded down, so that 100% means all. */
export function share(part: number, whole: number): string {
  const percent = whole > 0 ? (100 * part) / whole : 100
  return percent > 0 && percent < 1 ? 'under 1%' : `${Math.floor(percent + 1e-9)}%`
}
