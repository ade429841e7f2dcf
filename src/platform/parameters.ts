// Reads a function's parameter list from its source, for what `length` does not tell.

/** Whether it takes any number of arguments, as the wrapper that a decorator puts in a method's place does. */
export function isVariadic(method: object): boolean {
  return parametersOf(method).at(-1)?.startsWith('...') || /\barguments\b/.test(sourceOf(method))
}

/** From 0. */
export function parameterName(method: object, position: number): string | undefined {
  return /^[\p{ID_Continue}$]+/u.exec(parametersOf(method)[position] ?? '')?.[0]
}

function parametersOf(method: object): string[] {
  const source = sourceOf(method)
  const parameters: string[] = []
  let start = source.indexOf('(') + 1
  let depth = 0
  for (let index = start; index < source.length && depth >= 0; index++) {
    const character = source.charAt(index)
    if ('([{'.includes(character)) depth++
    else if (')]}'.includes(character)) depth--
    if (depth > 0 || (depth === 0 && character !== ',')) continue
    parameters.push(source.slice(start, index).trim())
    start = index + 1
  }
  return parameters
}

function sourceOf(method: object): string {
  return Function.prototype.toString.call(method)
}
