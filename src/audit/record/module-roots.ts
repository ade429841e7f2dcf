// Finds the places where modules keep state, starting from the steps and hooks: variables, exports and classes.
import { basename, dirname, relative } from 'node:path'
import type { Class } from '../../container/declare/keys'
import { escapeRegExp } from '../../platform/escape-regexp'
import { sourceLines } from '../../platform/source/source-lines'
import { originOfFile } from '../code/origins'
import type { LoadedCode } from '../code/loaded-code'
import type { Root } from './snapshot'
import { WrittenNames } from '../code/written-names'

interface ScopeReader {
  readonly fn: object
  /** Counted from the innermost. */
  readonly position: number
  /** Stands for the scope in snapshots. The inspector only gives copies. */
  readonly variables: Record<string, unknown>
  /** Those that the code assigns. The others are read once. */
  readonly changing: readonly string[]
}

/** Besides one function of each file, this many are searched for closures of their own. */
const MAX_CLOSURES = 500
// What CommonJS provides, and the counters of coverage tools.
const NOT_STATE = /^(module|require|arguments|cov_\w+)$/

export class ModuleRoots {
  readonly #roots = { exports: [] as Root[], scopes: [] as Root[], functions: [] as Root[] }
  readonly #readers: ScopeReader[] = []
  readonly #met = new WeakSet<object>()
  readonly #modules = new Map<NodeJS.Module, number>()
  readonly #assigned = new Map<string, ReadonlySet<string>>()
  readonly #signatures = new Set<string>()
  readonly #exported = new Set<unknown>()
  #closuresLeft = MAX_CLOSURES

  constructor(private readonly code: LoadedCode) {}

  /** In the order in which they get to name an object that several lead to. */
  get all(): Root[] {
    return [...this.#roots.scopes, ...this.#roots.exports, ...this.#roots.functions]
  }

  /** Functions that scenarios make come and go, so from now on only a new file is searched. */
  stopSearchingClosures(): void {
    this.#closuresLeft = 0
  }

  meet(fn: object): void {
    if (this.#met.has(fn)) return
    this.#met.add(fn)
    const origin = this.code.origins.ofFunction(fn)
    if (origin.kind !== 'user') return
    const { file, script } = origin
    const isNewFile = !this.#assigned.has(file)
    if (!isNewFile && this.#closuresLeft <= 0) return
    const name: unknown = Reflect.getOwnPropertyDescriptor(fn, 'name')?.value
    if (isClass(fn)) this.#roots.functions.push({ value: fn, name: String(name), note: `class, ${shown(file)}`, file })
    if (isNewFile) {
      const source = script ? this.code.inspector?.sourceOf(script) : ''
      this.#assigned.set(file, new WrittenNames(source).variables)
      this.addModule(require.cache[file])
    } else if (!isClass(fn)) this.#closuresLeft--
    this.code.inspector?.scopesOf(fn).forEach((scope, position) => this.#addScope(fn, position, scope, file))
  }

  /** Brings variables up to date, and adds what the user's modules have required since the last time. */
  refresh(): void {
    for (const [module, children] of this.#modules) if (module.children.length !== children) this.#addChildren(module)
    for (const { fn, position, variables, changing } of this.#readers) {
      const scope = this.code.inspector?.scopesOf(fn)[position] ?? {}
      for (const name of changing) variables[name] = scope[name]
    }
  }

  /** A package counts only where the user's code requires it. Its inner files are its own business. */
  addModule(module: NodeJS.Module | undefined): void {
    const value: unknown = module?.exports
    if (!module?.loaded || !module.filename || this.#modules.has(module) || this.#exported.has(value)) return
    const origin = originOfFile(module.filename)
    if (Object(value) === value) this.#exported.add(value)
    if (origin.kind === 'package' && !origin.name.startsWith('@cucumber/')) {
      this.#roots.exports.push({ value, name: origin.name, note: 'package', keeper: origin })
    } else if (origin.kind === 'user') {
      const stem = basename(origin.file).replace(/\.\w+$/, '')
      const name = isClass(value) ? value.name : stem === 'index' ? basename(dirname(origin.file)) : stem
      this.#roots.exports.push({ value, name, note: `export of ${shown(origin.file)}`, file: origin.file })
      this.#addChildren(module)
    }
  }

  #addChildren(module: NodeJS.Module): void {
    this.#modules.set(module, module.children.length)
    for (const child of module.children) this.addModule(child)
  }

  #addScope(fn: object, position: number, scope: Record<string, unknown>, file: string): void {
    const names = Object.keys(scope).filter((name) => !NOT_STATE.test(name))
    const signature = [file, ...names].join(' ')
    if (names.length === 0 || this.#signatures.has(signature)) return
    this.#signatures.add(signature)
    const variables = Object.fromEntries(names.map((name) => [name, scope[name]]))
    // Compilers assign a decorated class to its variable a second time, while the file loads.
    const changing = names.filter((name) => this.#assigned.get(file)?.has(name) && !isClass(scope[name]))
    this.#roots.scopes.push({
      value: variables,
      name: '',
      note: `module variable, ${shown(file)}`,
      isScope: true,
      file,
    })
    if (changing.length > 0) this.#readers.push({ fn, position, variables, changing })
  }
}

/** As `:LINE`, or empty where it cannot be told. */
export function lineOfVariable(file: string, name: string): string {
  const declaration = new RegExp(`^(?!\\s*(//|\\*)).*\\b(const|let|var)\\s(.*[\\s,{[])?${escapeRegExp(name)}(?![\\w$])`)
  const lines = sourceLines(file)
  const atTop = lines.findIndex((line) => /^\S/.test(line) && declaration.test(line))
  const index = atTop < 0 ? lines.findIndex((line) => declaration.test(line)) : atTop
  return index < 0 ? '' : `:${index + 1}`
}

function isClass(value: unknown): value is Class {
  return typeof value === 'function' && Function.prototype.toString.call(value).startsWith('class')
}

function shown(file: string): string {
  return file ? relative(process.cwd(), file) : 'unknown file'
}
