// Reads the names that a function takes out of its first parameter, from its source. Wherever the source leaves any
// doubt, the answer is "unknown" and never a guess.

/** A word, a string or template with its quotes, a regular expression, or a piece of punctuation. */
type Token = string

const SPACE = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y
const SIMPLE = /[\p{ID_Continue}$\u200c\u200d]+|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"|=>|\.\.\.|\+\+|--|[^]/uy
const REGEXP = /\/(?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.)*\])+\/\w*/y
const TEMPLATE_TEXT = /(?:[^`\\$]|\\[^]|\$(?!\{))*/y
const WORD = /^[\p{ID_Continue}$]/u
const BEFORE_AN_EXPRESSION =
  /^(?:[^\p{ID_Continue}$'"`\]/].*|\/|return|typeof|void|in|instanceof|new|delete|case|else|throw)$/u
const CLOSERS: Readonly<Record<Token, Token>> = { '(': ')', '[': ']', '{': '}' }

class Unreadable extends Error {}

/** `undefined` where the function may use any name. */
export function destructuredNames(fn: object): string[] | undefined {
  const source = Function.prototype.toString.call(fn)
  if (/\{\s*\[native code\]\s*\}$/.test(source)) return undefined
  try {
    return namesIn(new Scanner(source))
  } catch (error) {
    if (error instanceof Unreadable) return undefined
    throw error
  }
}

function namesIn(scanner: Scanner): string[] | undefined {
  let token = scanner.next()
  for (let previous = ''; token !== '('; [previous, token] = [token, scanner.next()]) {
    if (token === '=>') return isPlaceholder(previous, scanner.rest) ? [] : undefined
    // The name of a method may be computed.
    scanner.skipGroup(token)
  }
  token = scanner.next()
  if (token !== '{' && token !== ')' && !isPlaceholder(token, scanner.rest)) return undefined
  const names = token === '{' ? keysOfPattern(scanner) : []
  if (token !== ')') scanner.skipGroup('(')
  // Compilers and wrappers reach their parameters in this way. An arrow function cannot.
  return scanner.next() !== '=>' && /\barguments\b/.test(scanner.source) ? undefined : names
}

/** A minifier may give that name to a parameter that is in use. */
function isPlaceholder(name: Token, rest: string): boolean {
  return name === '_' && !/(?<![\p{ID_Continue}$])_(?![\p{ID_Continue}$])/u.test(rest)
}

function keysOfPattern(scanner: Scanner): string[] {
  const keys = new Set<string>()
  for (let token = scanner.next(); token !== '}'; token = token === ',' ? scanner.next() : token) {
    keys.add(keyOf(token))
    // A new name, a nested pattern or a default.
    for (token = scanner.next(); token !== ',' && token !== '}'; token = scanner.next()) {
      if (token === '\\') throw new Unreadable()
      scanner.skipGroup(token)
    }
  }
  return [...keys]
}

/** Not a rest element, a computed key, a number or one with an escape. */
function keyOf(token: Token): string {
  if (/^['"][^\\]*$/.test(token)) return token.slice(1, -1)
  if (WORD.test(token) && !/^\d/.test(token)) return token
  throw new Unreadable()
}

class Scanner {
  #position = 0
  #previous: Token = '('

  constructor(readonly source: string) {}

  get rest(): string {
    return this.source.slice(this.#position)
  }

  next(): Token {
    this.#take(SPACE)
    const character = this.source[this.#position]
    if (character === undefined) throw new Unreadable()
    // After these, only a parser can tell a division from a regular expression.
    if (character === '/' && /^(?:[)}]|\+\+|--|of|await|yield)$/.test(this.#previous)) throw new Unreadable()
    const isRegExp = character === '/' && BEFORE_AN_EXPRESSION.test(this.#previous)
    return (this.#previous = character === '`' ? this.#template() : this.#take(isRegExp ? REGEXP : SIMPLE))
  }

  /** If `opener` is a bracket, goes on to the one that closes it. */
  skipGroup(opener: Token): void {
    if (!Object.hasOwn(CLOSERS, opener)) return
    for (let token = this.next(); token !== CLOSERS[opener]; token = this.next()) this.skipGroup(token)
  }

  #template(): Token {
    this.#position++
    for (this.#take(TEMPLATE_TEXT); this.source[this.#position] !== '`'; this.#take(TEMPLATE_TEXT)) {
      this.#position += '${'.length
      this.#previous = '{'
      this.skipGroup('{')
    }
    this.#position++
    return '``'
  }

  #take(pattern: RegExp): string {
    pattern.lastIndex = this.#position
    const [text] = pattern.exec(this.source) ?? []
    if (text === undefined) throw new Unreadable()
    this.#position += text.length
    return text
  }
}
