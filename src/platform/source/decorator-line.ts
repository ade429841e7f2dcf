// swc writes no source mapping for a decorator, so a stack taken inside one has the right file and a wrong line.
// When the line does not hold the decorator, it is looked up in the source by what it decorates.
import { sourceLines } from './source-lines'

export interface Decoration {
  /** Such as `@Given`. */
  readonly decorator: string
  /** A standard decorator of a member is not told. */
  readonly className: string | undefined
  readonly member?: string | undefined
  /** Text among its arguments, which tells stacked decorators apart. */
  readonly text?: string | undefined
}

export function decoratorLine(file: string, reported: number, decoration: Decoration): number {
  const { decorator, member, text = '' } = decoration
  if (decoration.className === undefined) return reported
  const lines = linesOf(file)
  // Without regard to case, because the cucumber-tsflow adapter spells the same decorators in lower case.
  const isDecorator = (line: string = ''): boolean =>
    [...'( '].some((next) => `${line.trimEnd()} `.toLowerCase().includes(decorator.toLowerCase() + next))
  const hasText = (index: number): boolean => `${lines[index]}${lines[index + 1]}`.includes(text)
  const isHere = isDecorator(lines[reported - 1])
  if (isHere && hasText(reported - 1)) return reported

  const [classLine, target] = declarationsIn(lines, decoration)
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

/** The line of the decorated member or class itself. */
export function declarationLine(file: string, decoration: Decoration): number | undefined {
  const [classLine, target] = declarationsIn(linesOf(file), decoration)
  return classLine === -1 || target === -1 ? undefined : target + 1
}

/** Compiled code is given the benefit of the doubt. */
export function holdsDecorator(file: string, line: number): boolean {
  const lines = linesOf(file)
  return lines.length === 1 || /^\s*@/.test(lines[line - 1] ?? '')
}

function declarationsIn(
  lines: readonly string[],
  { className, member }: Decoration,
): [ofClass: number, target: number] {
  const words = (line: string): string => `${line.split(/[^\w$]+/).join(' ')} `
  const classLine = lines.findIndex((line) => words(line).includes(className ? `class ${className} ` : 'class '))
  if (member === undefined) return [classLine, classLine]
  const declares = (line: string): boolean =>
    [...'(<!?:'].some((next) => ` ${line}`.replaceAll('\t', ' ').includes(` ${member}${next}`))
  return [classLine, lines.findIndex((line, index) => index >= classLine && declares(line))]
}

function linesOf(file: string): readonly string[] {
  return /\.[cm]?tsx?$/.test(file) ? sourceLines(file) : ['']
}
