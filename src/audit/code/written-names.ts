// The names that the user's own code writes to. This is what tells a setting on a package's object from the package's
// bookkeeping: the user can only set what they name. The scan is rough, and errs towards too many names.

const CHAIN = /[\w$#]+(?:\s*[?!]?\.\s*[\w$#]+|\[[^[\]\n]{0,100}\])*/g
const ASSIGNED = /^\s*(?:(?:[-+*/%&|^]|\*\*|<<|>>>?|&&|\|\||\?\?)?=(?![=>])|\+\+|--)/
const CHANGED_BY_PREFIX = /(?:\+\+|--|\bdelete|\bassign\()\s*$/
const DECLARED = /\b(?:const|let|var)\s*$/
/** As in `stub(object, 'method')`. */
const NAMED_MEMBER = /^\s*,\s*['"`]([\w$]+)['"`]/
const KEPT_IN_VARIABLE = /\b(?:const|let|var)\s+[\w$]+\s*=\s*$/
const PATTERN_ASSIGNMENT = /[[{]([\w$\s,:.]{1,200})[\]}]\s*=(?![=>])/g
const MUTATORS = new Set([
  'push',
  'pop',
  'shift',
  'unshift',
  'splice',
  'set',
  'add',
  'delete',
  'clear',
  'use',
  'register',
])

export class WrittenNames {
  /** On the way to a write, as `defaults` and `headers` are in `http.defaults.headers.x = 1`. */
  readonly members = new Set<string>()
  /** Written as `this.name`, so the field of a class of the user's. */
  readonly ownFields = new Set<string>()
  /** Of members on which a method such as `use` is called. */
  readonly receivers = new Set<string>()
  /** Assigned after their declaration. */
  readonly variables = new Set<string>()

  constructor(source: string = '') {
    this.scan(source)
  }

  get size(): number {
    return this.members.size + this.ownFields.size + this.receivers.size
  }

  scan(source: string): void {
    const before = (index: number): string => source.slice(Math.max(0, index - 60), index)
    for (const { 0: chain, index } of source.matchAll(CHAIN)) {
      const after = source.slice(index + chain.length, index + chain.length + 60)
      this.#read(chain, before(index), after)
    }
    for (const { 1: targets = '', index } of source.matchAll(PATTERN_ASSIGNMENT)) {
      if (!DECLARED.test(before(index))) for (const name of namesIn(targets)) this.variables.add(name)
    }
  }

  #read(chain: string, before: string, after: string): void {
    const names = namesIn(chain)
    const isWritten = ASSIGNED.test(after) || CHANGED_BY_PREFIX.test(before)
    const member = /\(\s*$/.test(before) ? NAMED_MEMBER.exec(after)?.[1] : undefined
    if (member) this.#addChain([...names, member])
    else if (names.length === 1 && !/\.\s*$/.test(before)) {
      if (isWritten && !DECLARED.test(before)) this.variables.add(chain)
    } else if (isWritten || (KEPT_IN_VARIABLE.test(before) && /^\s*(?:[;\n]|$)/.test(after))) this.#addChain(names)
    else if (after.startsWith('(') && MUTATORS.has(names.at(-1) as string) && names.length > 2) {
      this.#addChain(names.slice(0, -1))
      if (names.length > 3) this.receivers.add(names.at(-2) as string)
    }
    if (/\bassign\(\s*$/.test(before)) for (const name of namesIn(after)) this.members.add(name)
  }

  #addChain(names: readonly string[]): void {
    const isOwn = names[0] === 'this'
    if (isOwn && names[1]) this.ownFields.add(names[1])
    for (const name of names.slice(isOwn ? 2 : 0)) this.members.add(name)
  }
}

function namesIn(text: string): string[] {
  return text.match(/[\w$#]+/g) ?? []
}
