import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from './helpers'

/** The fenced blocks of a page. A block names its file in a comment on its first line. */
export function samplesIn(page) {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w*)\n([^]*?)^```$/gm)
  return [...blocks].map(([, language, code]) => {
    const [heading = '', file] = /^(?:\/\/|#|--) (\S+\.\w+)\n/.exec(code) ?? []
    return { language, file, code: code.slice(heading.length) }
  })
}

export const filesIn = (page) =>
  Object.fromEntries(samplesIn(page).flatMap(({ file, code }) => (file ? [[file, code]] : [])))
