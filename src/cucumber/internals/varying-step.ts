// A step definition whose timeout and argument count depend on the scenario.
//
// Just before it calls a step, Cucumber reads `options.timeout` and then the function's `length`. Getters let both
// follow the chosen method. It reads `length` a second time without a call only to word its complaint about the
// argument count, and that is the one chance to put the method's name into that message.
import * as cucumber from '@cucumber/cucumber'

interface VaryingStep {
  readonly wrapperOptions: unknown
  /** The usage report shows a definition's source. */
  readonly source: unknown
  isRunning(): boolean
  timeout(): number | undefined
  signature(): { readonly label: string; readonly arity: number }
  call(world: object, args: unknown[]): unknown
}

export function defineVaryingStep(
  keyword: 'Given' | 'When' | 'Then',
  pattern: string | RegExp,
  step: VaryingStep,
): void {
  let lengthReads = -Infinity
  // `setDefinitionFunctionWrapper` reads `length` at load time, and Cucumber never sees our function again.
  let isWrapped = false
  function code(this: object, ...args: unknown[]): unknown {
    lengthReads = -Infinity
    return step.call(this, args)
  }
  const timeout = (): number | undefined => {
    if (step.isRunning() && !isWrapped) lengthReads = 0
    return step.timeout()
  }
  const length = (): unknown => {
    if (!step.isRunning()) isWrapped = true
    const { label, arity } = step.signature()
    lengthReads++
    // Fits into Cucumber's sentence "function has … arguments, should have …".
    return lengthReads === 2 ? { toString: () => `the name ${label} and has ${arity}` } : arity
  }
  Object.defineProperty(code, 'length', { get: length })
  code.toString = (): string => String(step.source)
  cucumber[keyword](
    pattern,
    Object.defineProperty({ wrapperOptions: step.wrapperOptions }, 'timeout', { get: timeout }),
    code,
  )
}
