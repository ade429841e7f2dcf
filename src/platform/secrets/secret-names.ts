// Tells from a name whether its value is a secret.
export const MASK = '***'

const ANYWHERE = /pass(?:word|wd|phrase|code)|secret|token|authori[sz]ation|cookie|credential|(?:api|private)[-_ ]?key/i
/** These are parts of ordinary words too, as in `passenger` and `author`, so they count only as the end of a name. */
const AT_THE_END = new RegExp(
  ' (?:(?:require)?pass|pwd?|psw|pin|t?otp|cv[vc]|ssn|jwt|bearer|o?auth|authentication|creds|[cx]srf|sig|signature|session|sid' +
    '|(?:j|php)?sess(?:ion)? ?id|card ?(?:number|no)|(?:auth|pin|otp|mfa|security|recovery) ?code|auth ?header|code ?verifier' +
    '|(?:access|account|auth|session|signing|encryption|licen[cs]e|subscription|master|ssh) ?key(?: ?id)?)s?$',
)
const LONGEST_NAME = 100

export function isSecretName(candidate: unknown): boolean {
  if (typeof candidate !== 'string') return false
  if (ANYWHERE.test(candidate)) return true
  const words = candidate
    .slice(-LONGEST_NAME)
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .split(/[^a-z]+/)
  return AT_THE_END.test(` ${words.join(' ').trim()}`)
}

/** For a cell of a table or an item of a list, which may as well be a value. */
export function isSecretLabel(candidate: unknown): boolean {
  return typeof candidate === 'string' && candidate.length <= 60 && isSecretName(candidate)
}
