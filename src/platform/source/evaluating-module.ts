// Which module's body made a call, so that what it declared can go when the module is taken out of Node's cache.

export interface EvaluatedModule {
  /** Without the query by which an ES module is loaded anew. */
  readonly file: string
  /** Its URL, or its entry in `require.cache`. */
  readonly instance: unknown
}

const DEPTH = 20

/** `undefined` for a call from a hook, a step or a test. */
export function evaluatingModule(): EvaluatedModule | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error
  const trace: { stack?: NodeJS.CallSite[] } = {}
  Object.assign(Error, { prepareStackTrace: (_error: Error, sites: unknown) => sites, stackTraceLimit: DEPTH })
  Error.captureStackTrace(trace, evaluatingModule)
  const files = (trace.stack ?? []).map((site) => site.getFileName() ?? '')
  Object.assign(Error, { prepareStackTrace, stackTraceLimit })
  const name = files[files.findIndex((file) => file.startsWith('node:internal/modules/')) - 1]
  if (!name) return undefined
  return name.startsWith('file:')
    ? { file: name.replace(/[?#].*/, ''), instance: name }
    : { file: name, instance: require.cache[name] }
}

/** An ES module never leaves the cache, so it counts as evicted once a `later` one has come from the same file. */
function isEvicted(module: EvaluatedModule | undefined, later: ReadonlyMap<string, unknown>): boolean {
  if (!module) return false
  const { file, instance } = module
  return instance !== (typeof instance === 'string' ? (later.get(file) ?? instance) : require.cache[file])
}

/** Those of `items` whose module is still the current one. */
export function withoutEvicted<T extends { readonly module: EvaluatedModule | undefined }>(items: readonly T[]): T[] {
  const latest = new Map(items.flatMap(({ module }) => (module ? [[module.file, module.instance]] : [])))
  return items.filter(({ module }) => !isEvicted(module, latest))
}
