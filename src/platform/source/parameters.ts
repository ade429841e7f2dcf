// Reads a function's parameter list from its source, for what `length` does not tell.
import { readFunction } from './function-source'
import { mayUse } from './variable-use'

/** Whether it may take any number of arguments, as the wrapper that a decorator puts in a method's place does. */
export function isVariadic(method: object): boolean {
  const source = readFunction(method)
  if (!source) return /\.\.\.|\barguments\b/.test(Function.prototype.toString.call(method))
  return source.parameters.at(-1)?.[0]?.text === '...' || (!source.isArrow && mayUse(source, 'arguments'))
}

/** From 0. */
export function parameterName(method: object, position: number): string | undefined {
  return /^[\p{ID_Continue}$]+/u.exec(readFunction(method)?.parameters[position]?.[0]?.text ?? '')?.[0]
}
