// swc writes no source mapping for a decorator, so a stack taken inside one has the right file and a wrong line.
// When the line does not hold the decorator, it is looked up in the source by what it decorates.
import { readFileSync } from 'node:fs'

export interface Decoration {
  /** Such as `@Given`. */
  readonly decorator: string
  readonly className: string
  readonly member?: string | undefined
  /** Text among its arguments, which tells stacked decorators apart. */
  readonly text?: string | undefined
}

export function decoratorLine(file: string, reported: number, decoration: Decoration): number {
  const { decorator, className, member, text = '' } = decoration
  const lines = linesOf(file)
  // Without regard to case, because the cucumber-tsflow adapter spells the same decorators in lower case.
  const isDecorator = (line: string = ''): boolean => line.toLowerCase().includes(`${decorator.toLowerCase()}(`)
  const hasText = (index: number): boolean => `${lines[index]}${lines[index + 1]}`.includes(text)
  const isHere = isDecorator(lines[reported - 1])
  if (isHere && hasText(reported - 1)) return reported

  const classLine = lines.findIndex((line) =>
    line
      .split(/[^\w$]+/)
      .join(' ')
      .concat(' ')
      .includes(`class ${className} `),
  )
  const declares = (line: string): boolean =>
    [...'(<!?:'].some((next) => ` ${line}`.replaceAll('\t', ' ').includes(` ${member}${next}`))
  const target =
    member === undefined ? classLine : lines.findIndex((line, index) => index >= classLine && declares(line))
  const above = [...lines.keys()]
    .slice(member === undefined ? 0 : classLine, target + 1)
    .filter((index) => isDecorator(lines[index]))
  if (classLine === -1) return reported
  const found =
    above.findLast((index) => lines[index]?.includes(text)) ??
    above.findLast(hasText) ??
    (isHere ? undefined : above.at(-1))
  return found === undefined ? reported : found + 1
}

/** Decorators come file by file, so only the last file is kept. */
let lastSource: { readonly file: string; readonly lines: readonly string[] } | undefined

function linesOf(file: string): readonly string[] {
  if (lastSource?.file !== file) lastSource = { file, lines: read(file).split('\n') }
  return lastSource.lines
}

function read(file: string): string {
  try {
    return /\.[cm]?tsx?$/.test(file) ? readFileSync(file, 'utf8') : ''
  } catch {
    // Compiled code may be run without the sources that its maps name.
    return ''
  }
}
