// A bean whose set-up and clean-up are one generator function, with the bean yielded between them.
import { types } from 'node:util'
import type { CallSite } from '../../platform/source/call-site'
import { DefinitionError } from '../errors'
import type { Construction, Recipe } from './definition'

type Steps = Generator<unknown> | AsyncGenerator<unknown>
type Step = IteratorResult<unknown>

export function generatorRecipe(
  generate: (...args: never) => unknown,
  inject: readonly unknown[],
  site: CallSite,
): Recipe {
  const create = (args: unknown[], construction: Construction): unknown => {
    const subject = `The generator of ${construction.label} (${site})`
    const steps = generate(...(args as never)) as Steps | undefined
    if (typeof steps?.next !== 'function') {
      throw new DefinitionError(`${subject} is no generator function.`, 'write `async *useGenerator()`, with the star.')
    }
    const refuseSecondYield = ({ done }: Step): unknown =>
      done ||
      whenDone(steps.return(undefined), () => {
        throw new DefinitionError(`${subject} yields twice.`, 'yield the bean once, and clean up after that.')
      })
    return whenDone(steps.next(), ({ done, value }) => {
      if (done)
        throw new DefinitionError(
          `${subject} ended without a yield.`,
          'yield the bean on every path, and do not return it.',
        )
      construction.disposers = [(): unknown => whenDone(steps.next(), refuseSecondYield)]
      return value
    })
  }
  // The generator is the whole life of the bean. The bean's own disposal methods would close it a second time.
  return { kind: 'factory', inject, declared: generate, borrows: true, create }
}

/** Keeps a synchronous generator's bean synchronous. */
function whenDone(step: Step | Promise<Step>, use: (step: Step) => unknown): unknown {
  return types.isPromise(step) ? (step as Promise<Step>).then(use) : use(step as Step)
}
