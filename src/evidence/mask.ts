// The public way to mask a text. The patterns are loaded at the first call, which a green suite seldom makes.

/**
 * Replaces the secrets in a text with `***`: values under names such as `password` or `token`, and keys of a known shape.
 * A text that has a secret also loses its colour codes.
 *
 * @example
 * ```ts
 * import { mask } from 'cucumber-scenario-scope'
 *
 * mask('user=ada&password=hunter2') // 'user=ada&password=***'
 * ```
 */
export function mask(text: string): string {
  const { maskSecrets, withoutColours } =
    require('../platform/secrets/mask-secrets') as typeof import('../platform/secrets/mask-secrets')
  const plain = withoutColours(String(text))
  const masked = maskSecrets(plain)
  return masked === plain ? String(text) : masked
}
