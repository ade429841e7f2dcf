// Makes recorded text fit to be shown. Masking comes before any cut or escape, which would hide a secret's name or shape.
import { maskLines, maskSecrets, maskStart, withoutColours } from '../../platform/secrets/mask-secrets'

/** Controls other than the tab, the separators of lines and paragraphs, and the marks that reorder text. */
const UNPRINTABLE = /(?!\t)[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu

export function masked(text: string, isCut = false): string {
  return isCut ? `${maskStart(withoutColours(text))}…` : maskSecrets(withoutColours(text))
}

/** Masks the lines as one text, since a secret may span several. */
export function maskedLines(lines: readonly string[]): string[] {
  return maskLines(lines.map(withoutColours))
}

/** One line, in which nothing can move a terminal's cursor. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0).toString(16)
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`
  })
}

export function shortened(line: string, width: number): string {
  return line.length > width ? `${line.slice(0, width).replace(/[\ud800-\udbff]$/, '')}…` : line
}
