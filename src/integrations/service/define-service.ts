// Declares a service as beans: the service itself, what its command needs, and a watch that each scenario keeps.
import { Container, defineBean, lazy, provider, Scenario, TimeLimits, token } from '../../index'
import type { Injectable, Provider, Token } from '../../index'
import { explainUrlOf, services } from '../shared/outside'
import { OwnService, type FailedStart } from './own-service'
import { RunService } from './run-service'
import { deathError } from './service-process'
import { serviceAt, settingsOf, type ServiceSettings } from './settings'
import type { Service, ServiceOptions } from './types'

/** The beans beside a service. They are named after it, so they are declared after it. */
interface Helpers {
  /** Behind a provider, so that a service that is given a `url` starts none of what it would need. */
  readonly needs: Injectable<Provider<unknown[]>>
  readonly shared: Injectable<Provider<RunService>>
  /** Empty where the option `url` is no dependency. */
  readonly url: readonly Injectable<string | undefined>[]
}

/**
 * Declares an application that runs in a process of its own, by default one for each worker. It starts when a scenario
 * first needs it, and is stopped with every process that it has started.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict'
 * import { stepsWith } from 'cucumber-scenario-scope'
 * import { defineService } from 'cucumber-scenario-scope/service'
 *
 * const app = defineService({ command: 'node server.js', ready: '/health' })
 * const { Then } = stepsWith({ app })
 *
 * Then('the shop is open', async ({ app }) => assert.ok((await fetch(app.url)).ok))
 * ```
 */
export function defineService<const D extends readonly Injectable[] = readonly []>(
  options: ServiceOptions<D>,
): Token<Service> {
  const settings = settingsOf(options)
  const { scope, url } = settings
  const helpers: Helpers = {
    needs: lazy(() => provider(needs)),
    shared: lazy(() => provider(shared)),
    url: typeof url === 'object' ? [url] : [],
  }
  const service = scope === 'run' ? declareForRun(settings, helpers) : declareOwn(settings, helpers)
  const needs = token<unknown[]>(`what ${service.name} needs`)
  const shared = token<RunService>(`what workers share of ${service.name}`)
  defineBean({ provide: needs, scope, mutable: true, inject: settings.needs, useFactory: (...beans) => beans })
  defineBean({ provide: shared, scope: 'run', useFactory: () => new RunService() })
  services.set(service, (container) => (typeof url === 'object' ? container.get(url) : (url as string | undefined)))
  explainUrlOf(service)
  if (scope === 'run') watchForRun(service, shared)
  return service
}

function declareOwn(settings: ServiceSettings, helpers: Helpers): Token<Service> {
  const owners = new WeakMap<Container, OwnService>()
  const failures = new WeakMap<Container, FailedStart>()
  const started = new WeakMap<Service, OwnService>()
  const ownedBy = (container: Container): OwnService => {
    const { root } = container
    const owner = settings.scope === 'worker' ? root : container
    const failed = failures.get(root) ?? {}
    const own = owners.get(owner) ?? new OwnService(service, settings, owner, failed)
    failures.set(root, failed)
    owners.set(owner, own)
    return own
  }
  const service: Token<Service> = defineBean({
    scope: settings.scope,
    prepares: true,
    inject: [Container, TimeLimits, helpers.needs, helpers.shared, ...helpers.url],
    async useFactory(container, limits, needs, shared, ...[url]): Promise<Service> {
      const deployed = deployedAt(url, settings, service)
      if (deployed) return deployed
      const own = ownedBy(container)
      const isFirstToTell = async (): Promise<boolean> => (await shared.getAsync()).isFirstToTell()
      const running = await own.start({ limits, beans: () => needs.getAsync(), isFirstToTell })
      started.set(running, own)
      return running
    },
    ...(settings.scope === 'worker' && { reset: (running: Service) => started.get(running)?.reset() }),
    dispose: (running) => started.get(running)?.stop(),
  })
  defineBean({
    provide: token(`the watch over ${service.name}`),
    scope: 'scenario',
    eager: true,
    inject: [Container, Scenario],
    useFactory: (container, scenario) => ownedBy(container).watchOver(scenario),
  })
  return service
}

function declareForRun(settings: ServiceSettings, helpers: Helpers): Token<Service> {
  const service: Token<Service> = defineBean({
    scope: 'run',
    inject: [TimeLimits, helpers.needs, helpers.shared, ...helpers.url],
    async *useGenerator(limits, needs, sharedProvider, ...[url]): AsyncGenerator<Service> {
      const deployed = deployedAt(url, settings, service)
      if (deployed) return yield deployed
      const [beans, shared] = [await needs.getAsync(), await sharedProvider.getAsync()]
      const { signal } = new AbortController()
      yield await shared.start({ name: service.name, settings, beans, limits, preferredPort: undefined, signal })
      await shared.stop()
    },
  })
  return service
}

function watchForRun({ name }: Token<Service>, shared: Token<RunService>): void {
  defineBean({
    provide: token(`the watch over ${name}`),
    scope: 'scenario',
    eager: true,
    inject: [shared, Scenario],
    async useFactory(shared, scenario): Promise<void> {
      const deaths = await shared.revive()
      scenario.defer(async () => {
        const death = await shared.deathSince(deaths)
        if (death) throw deathError(name, death.ending, death.output)
      })
    },
  })
}

function deployedAt(injected: unknown, { url }: ServiceSettings, { name }: Token<Service>): Service | undefined {
  const given = (typeof url === 'object' ? injected : url) as string | undefined
  return given ? serviceAt(given, `The url of the service ${name}`) : undefined
}
