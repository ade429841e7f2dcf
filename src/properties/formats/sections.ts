// Decides whether a section of a file applies, by the keys that Spring Boot has for that.
import { PropertyError } from '../errors'
import { find, type PropertyNode } from '../tree/node'

const ON_PROFILE = ['spring.config.activate.on-profile', 'spring.config.activate.onProfile']
/** Before Spring Boot 2.4. In a file of one section, it is taken as an ordinary key. */
const LEGACY = 'spring.profiles'
const OPERATORS: Readonly<Record<string, string>> = { '!': 'not', '&': 'and', '|': 'or', ',': 'or', '(': '(', ')': ')' }

export function isActivationKey(key: string): boolean {
  return ON_PROFILE.includes(key) || key === LEGACY
}

/** Adds each profile that the section names to `mentioned`. */
export function applies(
  section: PropertyNode,
  hasSiblings: boolean,
  profiles: readonly string[],
  mentioned: Set<string>,
): boolean {
  if (find(section, 'spring.config.activate.on-cloud-platform')) return false
  const condition = [...ON_PROFILE, ...(hasSiblings ? [LEGACY] : [])]
    .map((key) => find(section, key))
    .find((node) => node && (node.items || 'scalar' in node))
  if (!condition) return true
  const text = (condition.items ?? [condition]).map(({ typed, scalar }) => typed ?? String(scalar)).join(',')
  const words = (text.match(/[!&|,()]|[^\s!&|,()]+/g) ?? []).map((word) => {
    if (Object.hasOwn(OPERATORS, word)) return OPERATORS[word]
    mentioned.add(word)
    return `@${word}`
  })
  const active = (profiles.length > 0 ? profiles : ['default']).map((name) => `@${name}`)
  const { parse } = require('@cucumber/tag-expressions') as typeof import('@cucumber/tag-expressions')
  try {
    if (words.length > 0 && !text.includes('${')) return parse(words.join(' ')).evaluate(active)
  } catch {
    // Its message is about tags.
  }
  throw new PropertyError(
    `${condition.origin} does not say under which profiles its section applies.`,
    'give a name, a list of names, or an expression such as "prod & !eu".',
  )
}
