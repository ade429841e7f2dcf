// cucumber-tsflow's step and hook decorators: its spelling of the options, on our glue.
import { memberDecorator, type DecoratesMethod } from '../../container/declare/decorators/dialects'
import { DefinitionError } from '../../container/errors'
import { glueNote, type GlueKind } from '../../cucumber/glue/glue'
import { receivedInWorker } from '../../cucumber/adapter/workers'
import { CallSite } from '../../platform/source/call-site'
import { warn } from '../../platform/process/warn'

/** The options of a step or a hook. Each decorator uses those that Cucumber has for it. */
export interface BindingOptions {
  /** A tag expression. A single word may leave out its `@`. */
  tag?: string
  /** Another spelling of `tag`. */
  tags?: string
  /** The name of a hook in reports. */
  name?: string
  /** How long the step or hook may take, in milliseconds, or -1 for no limit. */
  timeout?: number
  /** Another spelling of `wrapperOptions`. */
  wrapperOption?: unknown
  /** Cucumber passes this to the function given to `setDefinitionFunctionWrapper`. */
  wrapperOptions?: unknown
}

/** The signature of `given`, `when` and `then`. */
export type StepDecorator = (
  pattern: string | RegExp,
  tagOrOptions?: string | BindingOptions,
  timeout?: number,
) => DecoratesMethod

/** The signature of the six hook decorators. */
export type HookDecorator = (tagOrOptions?: string | BindingOptions) => DecoratesMethod

/** Makes a method of a `@binding` class a step that sets the scene. */
export const given: StepDecorator = stepDecorator('Given')
/** Makes a method of a `@binding` class a step that acts. */
export const when: StepDecorator = stepDecorator('When')
/** Makes a method of a `@binding` class a step that checks the outcome. */
export const then: StepDecorator = stepDecorator('Then')
/** Makes a method of a `@binding` class run before each scenario. */
export const before: HookDecorator = hookDecorator('Before')
/** Makes a method of a `@binding` class run after each scenario. */
export const after: HookDecorator = hookDecorator('After')
/** Makes a method of a `@binding` class run before each step. */
export const beforeStep: HookDecorator = hookDecorator('BeforeStep')
/** Makes a method of a `@binding` class run after each step. */
export const afterStep: HookDecorator = hookDecorator('AfterStep')
/** Makes a method of a `@binding` class run once in each worker, before its first scenario. */
export const beforeAll: HookDecorator = hookDecorator('BeforeAll')
/** Makes a method of a `@binding` class run once in each worker, after its last scenario. */
export const afterAll: HookDecorator = hookDecorator('AfterAll')

function stepDecorator(kind: GlueKind): StepDecorator {
  return function decorator(pattern, tagOrOptions, timeout): DecoratesMethod {
    const site = new CallSite(decorator)
    if (typeof tagOrOptions !== 'object') return decorate(kind, site, { tag: tagOrOptions, timeout }, pattern)
    if (timeout === undefined) return decorate(kind, site, tagOrOptions, pattern)
    throw new DefinitionError(
      `A step has both options and a separate timeout (${site}).`,
      'put the timeout in the options.',
    )
  }
}

function hookDecorator(kind: GlueKind): HookDecorator {
  return function decorator(tagOrOptions = {}): DecoratesMethod {
    return decorate(
      kind,
      new CallSite(decorator),
      typeof tagOrOptions === 'string' ? { tag: tagOrOptions } : tagOrOptions,
    )
  }
}

function decorate(kind: GlueKind, site: CallSite, options: BindingOptions, pattern?: string | RegExp): DecoratesMethod {
  const { name, timeout, wrapperOption, wrapperOptions = wrapperOption, tags, tag = tags } = options
  const expression = !tag ? undefined : tag.includes('@') ? tag : `@${tag}`
  // Each worker loads the suite again.
  if (expression && (kind === 'BeforeAll' || kind === 'AfterAll') && !receivedInWorker()) {
    warn(
      `The tag ${expression} of the ${kind} hook is ignored (${site}): the hook runs once, whatever the scenarios.\n` +
        'Fix: remove the tag, or use a tagged @before hook, or a bean that only those scenarios inject.',
    )
  }
  return memberDecorator(glueNote(kind, site, { name, timeout, wrapperOptions, tags: expression }, pattern), ['method'])
}
