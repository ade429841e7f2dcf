// Reads what the language hides: where a function was written, the variables that it closes over, and #private fields.
// A session with the process's own inspector answers synchronously, and runs none of the user's code.
import type { Debugger, Runtime, Session } from 'node:inspector'

export interface Script {
  readonly id: string
  readonly url: string
  readonly isModule: boolean
}

interface RemoteProperties extends Runtime.GetPropertiesReturnType {
  readonly privateProperties?: readonly { readonly name: string; readonly value?: Runtime.RemoteObject }[]
}

const GROUP = 'cucumber-scenario-scope'

let shared: Inspector | undefined

/**
 * There is one for each thread, and it is never closed. When the last debugger leaves, V8 throws away its counts of
 * executed blocks, and coverage tools then take every function that was called for fully covered.
 */
export function openInspector(): Inspector {
  return (shared ??= new Inspector())
}

export class Inspector {
  /** Those with a URL, in order of loading. */
  readonly scripts: Script[] = []
  readonly #byId = new Map<string, Script>()
  /** Values pass through here in both directions. */
  readonly #mailbox: { value?: unknown } = { value: undefined }
  readonly #mailboxId: string | undefined

  /** Throws where Node was built without an inspector, or may not use it. */
  constructor(
    private readonly session: Session = new (require('node:inspector') as typeof import('node:inspector')).Session(),
  ) {
    session.connect()
    session.on('Debugger.scriptParsed', ({ params: { scriptId: id, url, isModule = false } }) => {
      if (url) this.#byId.set(id, this.scripts[this.scripts.push({ id, url, isModule }) - 1] as Script)
    })
    // Only the debugger tells which file a script is. Nobody would be there to resume it.
    this.#post('Debugger.enable', { maxScriptsCacheSize: 0 })
    this.#post('Debugger.setSkipAllPauses', { skip: true })
    Reflect.set(globalThis, GROUP, this.#mailbox)
    const expression = `globalThis[${JSON.stringify(GROUP)}]`
    this.#mailboxId = this.#post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression }).result.objectId
    Reflect.deleteProperty(globalThis, GROUP)
  }

  sourceOf({ id }: Script): string {
    try {
      return this.#post<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId: id }).scriptSource
    } catch {
      // It has been collected: none of its functions is left.
      return ''
    }
  }

  /** `native` for the engine's own functions, and `undefined` for generated code. */
  scriptOf(fn: object): Script | 'native' | undefined {
    return this.#inspecting(fn, (properties) => {
      const bound = internal(properties, '[[TargetFunction]]')
      if (bound) return this.scriptOf(this.#fetch([bound])[0] as object)
      const location = internal(properties, '[[FunctionLocation]]')?.value as Debugger.Location | undefined
      return location ? this.#byId.get(location.scriptId) : 'native'
    })
  }

  /** A copy of each scope around the function, innermost first. It has the variables that some closure uses. */
  scopesOf(fn: object): Record<string, unknown>[] {
    return this.#inspecting(fn, (properties) => {
      const list = internal(properties, '[[Scopes]]')
      const scopes = (list ? this.#fetch([list])[0] : []) as { description: string; object: Record<string, unknown> }[]
      return Array.from(scopes).flatMap(({ description, object }) =>
        /^(Global|Script)/.test(description) ? [] : [object],
      )
    })
  }

  privateFieldsOf(object: object): [name: string, value: unknown][] {
    return this.#inspecting(object, ({ privateProperties = [] }) => {
      const fields = privateProperties.filter(({ value }) => value)
      const values = this.#fetch(fields.map(({ value }) => value as Runtime.RemoteObject))
      return fields.map(({ name }, index) => [name, values[index]])
    })
  }

  #inspecting<T>(object: object, read: (properties: RemoteProperties) => T): T {
    this.#mailbox.value = object
    try {
      const { objectId } = this.#callOnMailbox('function () { return this.value }', [])
      return read(this.#post('Runtime.getProperties', { objectId, ownProperties: true }))
    } finally {
      this.#mailbox.value = undefined
      this.#post('Runtime.releaseObjectGroup', { objectGroup: GROUP })
    }
  }

  #fetch(remotes: readonly Runtime.RemoteObject[]): unknown[] {
    const args = remotes.map(({ objectId, value, unserializableValue }) => ({ objectId, value, unserializableValue }))
    this.#callOnMailbox('function (...values) { this.value = values }', args)
    return this.#mailbox.value as unknown[]
  }

  #callOnMailbox(functionDeclaration: string, args: Runtime.CallArgument[]): Runtime.RemoteObject {
    const call = { objectId: this.#mailboxId, functionDeclaration, arguments: args, objectGroup: GROUP }
    return this.#post<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', call).result
  }

  #post<T>(method: string, parameters: object): T {
    let answer: { error: Error | null; result: unknown } | undefined
    this.session.post(method, parameters, (error, result) => (answer = { error, result }))
    if (!answer || answer.error) throw answer?.error ?? new Error(`The inspector did not answer ${method}.`)
    return answer.result as T
  }
}

function internal({ internalProperties }: RemoteProperties, wanted: string): Runtime.RemoteObject | undefined {
  return internalProperties?.find(({ name }) => name === wanted)?.value
}
