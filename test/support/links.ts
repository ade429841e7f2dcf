import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

/** The pages of the manual in a checkout, or in an installed package. */
export function pagesIn(root) {
  const pages = (folder, recursive) =>
    readdirSync(join(root, folder), { recursive, encoding: 'utf8' })
      .filter((name) => name.endsWith('.md'))
      .map((name) => join(folder, name))
  return [...pages('', false), ...pages('docs', true)]
}

/** The links of a page that lead to no file, or to no heading in that file. */
export function brokenLinks(root, page) {
  const prose = (file) => readFileSync(join(root, file), 'utf8').replace(/^```[^]*?^```$/gm, '')
  const anchorsOf = (file) =>
    prose(file)
      .match(/(?<=^#+ ).*/gm)
      .map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      )
  return [...prose(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, target, anchor]) => {
    const file = target ? join(dirname(page), target) : page
    return existsSync(join(root, file)) && (!anchor || anchorsOf(file).includes(anchor)) ? [] : `${page} ${link}`
  })
}
