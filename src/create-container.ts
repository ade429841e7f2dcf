// Makes a container without Cucumber, for a unit test or an application.
import type { Container } from './container/declare/container'
import { nameOf, type Key } from './container/declare/keys'
import { checkOptions, LIST, rule } from './container/declare/options'
import { registry, type Declaration, type RegistryEntry } from './container/declare/registry'
import { DefinitionError } from './container/errors'
import type { Slot } from './container/resolve/slot'
import type { RunBeans } from './parallel/run-beans/run-beans'
import { CallSite } from './platform/source/call-site'
import { warnOnStream } from './platform/process/warn'
import { ScenarioHost } from './scenario/host'
import { CONTAINER_RULES, type ContainerSettings } from './scenario/settings'

/** The argument of `createContainer`. Settings that it leaves out come from `configure`. */
export interface ContainerOptions extends ContainerSettings {
  /** The decorated classes and the declarations to use. The default is all that have been loaded. */
  include?: readonly (Key | Declaration)[]
  /** Laid over the property files, as world parameters are under Cucumber. */
  parameters?: Readonly<Record<string, unknown>>
}

const OBJECT = rule('an object', (value) => typeof value === 'object' && value !== null)

/**
 * Makes a container for use without Cucumber, as in a unit test. It checks every declaration and builds nothing:
 * `start()` builds the eager beans.
 *
 * @example
 * ```ts
 * import { createContainer, ScenarioScope, StoryContext } from 'cucumber-scenario-scope/container'
 *
 * const container = createContainer()
 * await container.get(ScenarioScope).run((scenario) => scenario.get(StoryContext).put('total', 8))
 * await container.close()
 * ```
 */
export function createContainer(options: ContainerOptions = {}): Container {
  const site = new CallSite(createContainer)
  checkOptions('createContainer', site, options, { ...CONTAINER_RULES, include: LIST, parameters: OBJECT })
  const entries = options.include && entriesOf(options.include, site)
  let runBeans: RunBeans | undefined
  const makeStandIn = (slot: Slot): Promise<unknown> => {
    const { RunBeans } = require('./parallel/run-beans/run-beans') as typeof import('./parallel/run-beans/run-beans')
    const { standInFor } = require('./parallel/run-beans/stand-in') as typeof import('./parallel/run-beans/stand-in')
    runBeans ??= new RunBeans(root.runtime)
    return standInFor(slot, runBeans)
  }
  const { root } = new ScenarioHost({ warn: warnOnStream, ...options, entries, makeStandIn })
  // A container that is made by hand is a run of its own.
  root.runtime.afterClosing = async () => (await runBeans?.close()) ?? []
  return root
}

function entriesOf(include: readonly (Key | Declaration)[], site: CallSite): RegistryEntry[] {
  const wanted = new Set(include)
  const included = registry.entries.filter(({ owner }) => wanted.has(owner))
  for (const { owner } of included) wanted.delete(owner)
  for (const stranger of wanted) {
    throw new DefinitionError(
      `The include list has ${nameOf(stranger)}, which was never declared (${site}).`,
      'list classes marked @Component, @Configuration or @Steps, and what defineBean() and the like return.',
    )
  }
  return included.map(({ entry }) => entry)
}
