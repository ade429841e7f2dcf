// Whether a function uses its first parameter, or `arguments`. Where the source leaves doubt, it may.
import { piecesOf, splitAtCommas, type FunctionSource, type Piece } from './function-source'

type Variable = '_' | 'arguments'

/** These are followed by parentheses and a block, as the name of a function is. `await` is from `for await`. */
const CONTROLS = /^(?:if|for|await|while|switch|catch|with)$/
/** An escape can spell any name, and `eval` can reach any. */
const REACHES_ANY = /^(?:\\|eval)$/

export function mayUse({ parameters, body }: FunctionSource, name: Variable): boolean {
  // Default values see the parameters too, but the first parameter's own name is no use of it.
  if (parameters.some((pieces, index) => isUsedIn(index === 0 ? pieces.slice(name === '_' ? 1 : 0) : pieces, name)))
    return true
  if (!new RegExp(`(?<![\\w$])(?:${name}|eval)(?![\\w$])|\\\\u`).test(body)) return false
  const pieces = piecesOf(body)
  return !pieces || isUsedIn(pieces, name)
}

function isUsedIn(pieces: readonly Piece[], name: Variable): boolean {
  // In `case a, _:` and `extends base() {`, code looks like a key and like a method.
  const isPlain = !pieces.some(({ text }, at) => /^(?:case|extends)$/.test(text) && pieces[at + 1]?.text !== ':')
  for (let at = 0; at < pieces.length; at++) {
    const { text, inner } = pieces[at] as Piece
    const [before = ',', after] = [pieces[at - 1]?.text, pieces[at + 1]?.text]
    const isProperty = before === '.' || before === '#'
    const isKey = isPlain && before === ',' && (after === ':' || isMethod(pieces, at + 1))
    const end = endOfHidingFunction(pieces, at, name, isPlain)
    if (end !== undefined) at = end
    else if ((text === name || REACHES_ANY.test(text)) && !isProperty && !isKey) return true
    else if (isUsedIn(inner, name)) return true
  }
  return false
}

/** Whether this piece is the parameters of a method, or of a function that is no arrow. */
function isMethod(pieces: readonly Piece[], at: number): boolean {
  const [name, parameters, body] = [pieces[at - 1], pieces[at], pieces[at + 1]]
  return parameters?.text === '(' && body?.text === '{' && !body.startsLine && !CONTROLS.test(name?.text ?? '')
}

/** If a function's parameters stand here, and it has its own variable of that name, the place of its last piece. */
function endOfHidingFunction(
  pieces: readonly Piece[],
  at: number,
  name: Variable,
  isPlain: boolean,
): number | undefined {
  const piece = pieces[at] as Piece
  const parameters = (): Piece[][] => (piece.text === '(' ? splitAtCommas(piece.inner) : [[piece]])
  const declares = (): boolean => parameters().some(([first]) => first?.text === name)
  if (isPlain && isMethod(pieces, at)) return name === 'arguments' || declares() ? at + 1 : undefined
  if (pieces[at - 1]?.text === 'catch' && pieces[at - 2]?.text === '{' && declares()) return at + 1
  if (pieces[at + 1]?.text !== '=>' || !declares()) return undefined
  // A body without braces may go on past a colon or a line's end. Ending it there can only add to the doubt.
  let end = at + 2
  for (let next; (next = pieces[end + 1]) && !next.startsLine && !/^[,;:]$/.test(next.text);) end++
  return end
}
