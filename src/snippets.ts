// The entry point `cucumber-scenario-scope/snippets`: a `snippetSyntax` in the style that the suite uses most.
import { latestSupportCode } from './cucumber/lifecycle/hooks/install'

interface GeneratedExpression {
  readonly source: string
  readonly parameterTypes: readonly { readonly name: string | undefined }[]
}

interface SnippetRequest {
  readonly comment: string
  readonly functionName: string
  readonly generatedExpressions: readonly GeneratedExpression[]
  readonly stepParameterNames: readonly string[]
}

const BUILT_IN_TYPES = new Map([
  ...['int', 'float', 'double', 'byte', 'short', 'long'].map((name) => [name, 'number'] as const),
  ...['string', 'word', 'bigdecimal', 'docString'].map((name) => [name, 'string'] as const),
  ['biginteger', 'bigint'],
  // Inline, so that the snippet compiles without a further import.
  ['dataTable', "import('@cucumber/cucumber').DataTable"],
])

const RESERVED_WORDS = `arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new null package private
  protected public return static super switch this throw true try typeof var void while with yield`.split(/\s+/)

class SnippetSyntax {
  /** The expression behind each method name so far, so that snippets pasted into one class do not collide. */
  readonly #expressions = new Map<string, string>()

  build({ comment, functionName, generatedExpressions, stepParameterNames }: SnippetRequest): string {
    const [expression] = generatedExpressions as [GeneratedExpression]
    const source = withEscapedBackslashes(expression)
    const types = [...expression.parameterTypes.map(({ name }) => name || 'string'), ...stepParameterNames]
    const used = new Set<string>()
    const isFunction = prefersFunctions()
    const parameters = types.map((type) => {
      const base = BUILT_IN_TYPES.has(type) ? type : parameterName(type)
      const name = firstFree(base, (candidate) => !used.has(candidate))
      used.add(name)
      // A function's pattern gives the types, and the suite may be JavaScript.
      return isFunction ? name : `${name}: ${BUILT_IN_TYPES.get(type) ?? 'unknown'}`
    })
    const body = [`  // ${comment}`, `  return 'pending'`]
    if (isFunction) {
      const list = parameters.length > 0 ? ['_', ...parameters].join(', ') : ''
      return [`${functionName}(${literal(source)}, (${list}) => {`, ...body, '})'].join('\n')
    }
    return [
      `@${functionName}(${literal(source)})`,
      `${this.#methodName(source)}(${parameters.join(', ')}) {`,
      ...body,
      '}',
    ].join('\n')
  }

  #methodName(source: string): string {
    const isFree = (name: string): boolean =>
      name !== 'then' && !(name in Object.prototype) && (this.#expressions.get(name) ?? source) === source
    const name = firstFree(identifier(source), isFree)
    this.#expressions.set(name, source)
    return name
  }
}

function prefersFunctions(): boolean {
  const support = latestSupportCode()
  return support?.hasStepFunctions === true && support.stepCounts.functions >= support.stepCounts.methods
}

/** Cucumber's generator escapes `(`, `{` and `/`, but leaves the step's own backslashes as they are. */
function withEscapedBackslashes({ source, parameterTypes }: GeneratedExpression): string {
  const escaped = source.replace(/\\(?![({/])/g, '\\\\')
  const hidesAParameter = (escaped.match(/(?<!\\)\{/g) ?? []).length < parameterTypes.length
  if (!hidesAParameter) return escaped
  return parameterTypes.reduce((text, { name }) => text.replace(`\\{${name}}`, () => `\\\\{${name}}`), escaped)
}

/** A type such as {user} gives its name to the parameter, unless that is a reserved word, as in {class}. */
function parameterName(type: string): string {
  const name = identifier(type)
  return RESERVED_WORDS.includes(name) ? `${name}Value` : name
}

function identifier(text: string): string {
  const words = text.replace(/['’]/g, '').match(/\p{ID_Continue}+/gu) ?? []
  const name = words
    .map(
      ([initial = '', ...rest], index) => (index === 0 ? initial.toLowerCase() : initial.toUpperCase()) + rest.join(''),
    )
    .join('')
  return /^\p{ID_Start}/u.test(name) ? name : `step${name}`
}

function firstFree(base: string, isFree: (name: string) => boolean): string {
  let name = base
  for (let suffix = 2; !isFree(name); suffix++) name = `${base}${suffix}`
  return name
}

function literal(text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
  return `'${text.replace(/['\\]/g, '\\$&').replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, escape)}'`
}

export = SnippetSyntax
