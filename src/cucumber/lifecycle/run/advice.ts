// Adds the fix to errors that are not ours, where a newcomer's mistake is their likeliest cause.
import { cameFromRunBean } from '../../../parallel/errors'

export interface ErrorOrigin {
  /** Whether the code was a step or a hook that this library defined. */
  readonly isOurs: boolean
  readonly workerId: string | undefined
}

const advised = new WeakSet<object>()

export function addAdvice(error: unknown, circumstances: ErrorOrigin): void {
  if (!(error instanceof Error) || advised.has(error) || typeof error.message !== 'string') return
  const fix = fixFor(error, circumstances)
  if (!fix) return
  advised.add(error)
  const { message, stack } = error
  const amended = `${message.replace(/\nFix: .*$/, '')}\nFix: ${fix}`
  Reflect.set(error, 'message', amended)
  if (typeof stack === 'string')
    Reflect.set(
      error,
      'stack',
      stack.replace(message, () => amended),
    )
}

function fixFor(error: Error, { isOurs, workerId }: ErrorOrigin): string | undefined {
  const [, member] = (error instanceof TypeError && /^_?this\d*\.(\w+) is not a function$/.exec(error.message)) || []
  if (isOurs && member && ['attach', 'log', 'link'].includes(member)) {
    return `this is not the World here. Inject Scenario, and call scenario.${member}(…).`
  }
  if (!isOurs && (member === 'get' || member === 'getAsync')) {
    return (
      `for the World to have ${member}, put 'cucumber-scenario-scope/register' in requireModule (not in import or require), ` +
      'or call setWorldConstructor(worldFactory(MyWorld)). An arrow function has no World as this.'
    )
  }
  if (workerId === undefined || !hasPortInUse(error)) return undefined
  return (
    'with --parallel, each worker has its own singletons and runs its own BeforeAll hooks, so they all want this port. ' +
    "Start the server once, in a bean with scope: 'run', or listen on port 0."
  )
}

function hasPortInUse(error: Error): boolean {
  const seen = new Set<unknown>()
  for (let next: unknown = error; next instanceof Error && !seen.has(next); next = next.cause) {
    if (cameFromRunBean.has(next)) return false
    if ((next as NodeJS.ErrnoException).code === 'EADDRINUSE') return true
    seen.add(next)
  }
  return false
}
