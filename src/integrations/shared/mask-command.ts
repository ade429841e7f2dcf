// A command as an error shows it.
import { mask } from '../../index'

const WORD = /(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|\S)+/gs

/** In a command a value ends with its word, so that `SECRET=abc node sever.js` still shows its mistake. */
export function maskCommand(command: string | readonly string[]): string {
  const parts: string[][] = [[]]
  for (const word of typeof command === 'string' ? (command.match(WORD) ?? []) : command) {
    parts.at(-1)?.push(word)
    if (/^[\w-]+=./.test(word)) parts.push([])
  }
  return parts.flatMap((words) => (words.length > 0 ? mask(words.join(' ')) : [])).join(' ')
}
