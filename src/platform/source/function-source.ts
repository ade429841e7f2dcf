// Reads a function's source as far as is needed, without a parser. What only a parser could tell is "unknown".

/** A word, a string with its quotes, a regular expression, punctuation, or a bracket or template with what it holds. */
export interface Piece {
  readonly text: string
  readonly inner: readonly Piece[]
  readonly startsLine: boolean
}

export interface FunctionSource {
  readonly parameters: readonly (readonly Piece[])[]
  readonly isArrow: boolean
  /** The text after the parameters. It is read only on demand, since it is long and more often in doubt. */
  readonly body: string
}

const SPACE = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y
const SIMPLE =
  /\d\w*\.?|[\p{ID_Continue}$\u200c\u200d]+|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"|=>|\.\.\.|\+\+|--|[^]/uy
const REGEXP = /\/(?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.)*\])+\/\w*/y
const TEMPLATE_TEXT = /(?:[^`\\$]|\\[^]|\$(?!\{))*/y
const BEFORE_AN_EXPRESSION =
  /^(?:[^\p{ID_Continue}$'"`\]/].*|\/|return|typeof|void|in|instanceof|new|delete|case|else|throw|do|extends)$/u
/** After these, only a parser can tell a division from a regular expression. */
const BEFORE_EITHER = /^(?:[)}]|\+\+|--|of|await|yield|break|continue|debugger)$/
const CLOSERS = new Map(['()', '[]', '{}'].map(([opener, closer]) => [opener, closer]))

class Unreadable extends Error {}

export function readFunction(fn: object): FunctionSource | undefined {
  const source = Function.prototype.toString.call(fn)
  if (/\{\s*\[native code\]\s*\}$/.test(source)) return undefined
  return unlessUnreadable(() => {
    const scanner = new Scanner(source)
    let piece = scanner.next()
    // The name of a method may be computed, and an arrow function's only parameter needs no parentheses.
    while (piece.text !== '(' && !scanner.isAt('=>')) piece = scanner.next()
    const parameters = piece.text === '(' ? splitAtCommas(piece.inner) : [[piece]]
    return { parameters, isArrow: scanner.isAt('=>'), body: scanner.rest }
  })
}

export function piecesOf(code: string): Piece[] | undefined {
  return unlessUnreadable(() => new Scanner(`${code}\n)`).until(')'))
}

export function splitAtCommas(pieces: readonly Piece[]): Piece[][] {
  const parts: Piece[][] = [[]]
  for (const piece of pieces) {
    if (piece.text === ',') parts.push([])
    else parts.at(-1)?.push(piece)
  }
  return parts.filter((part) => part.length > 0)
}

function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (error instanceof Unreadable) return undefined
    throw error
  }
}

class Scanner {
  #position = 0
  #previous = '('

  constructor(private readonly source: string) {}

  get rest(): string {
    return this.source.slice(this.#position)
  }

  isAt(text: string): boolean {
    this.#take(SPACE)
    return this.source.startsWith(text, this.#position)
  }

  next(): Piece {
    const startsLine = /[\n\r\u2028\u2029]/.test(this.#take(SPACE))
    const character = this.source[this.#position]
    if (character === undefined || (character === '/' && BEFORE_EITHER.test(this.#previous))) throw new Unreadable()
    if (character === '`') return { text: '`', inner: this.#template(), startsLine }
    const text = this.#take(character === '/' && BEFORE_AN_EXPRESSION.test(this.#previous) ? REGEXP : SIMPLE)
    // After a dot, a keyword is only the name of a property.
    this.#previous = /^[.#]$/.test(this.#previous) && /^\w/.test(text) ? 'name' : text
    const closer = CLOSERS.get(text)
    return { text, inner: closer ? this.until(closer) : [], startsLine }
  }

  until(closer: string): Piece[] {
    const pieces: Piece[] = []
    for (let piece = this.next(); piece.text !== closer; piece = this.next()) pieces.push(piece)
    return pieces
  }

  /** Gives each of its expressions as if it stood in square brackets. */
  #template(): Piece[] {
    const expressions: Piece[] = []
    this.#position++
    for (this.#take(TEMPLATE_TEXT); this.source[this.#position] !== '`'; this.#take(TEMPLATE_TEXT)) {
      this.#position += '${'.length
      this.#previous = '{'
      expressions.push({ text: '[', inner: this.until('}'), startsLine: false })
    }
    this.#position++
    this.#previous = '`'
    return expressions
  }

  #take(pattern: RegExp): string {
    pattern.lastIndex = this.#position
    const [text] = pattern.exec(this.source) ?? []
    if (text === undefined) throw new Unreadable()
    this.#position += text.length
    return text
  }
}
