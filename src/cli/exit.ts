// How a command ends.
export { UsageError } from '../cucumber/internals/errors'

export const EXIT = { ok: 0, negative: 1, unusable: 2, interrupted: 130 } as const
