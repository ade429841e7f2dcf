import { expect } from 'chai'
import {
  After,
  Component,
  Container,
  defineBeans,
  definePostProcessor,
  Given,
  named,
  registerScope,
  Scenario,
  Steps,
  Then,
  When,
  type Scope,
} from 'cucumber-scenario-scope'
import { Notebook } from './support/notebook'

class Endpoint {
  constructor(readonly url: string) {}
}

defineBeans((define, properties) => {
  const shared = { provide: Endpoint, scope: 'prototype' }
  define({ ...shared, primary: true, useFactory: () => new Endpoint(properties.get('baseUrl')) })
  for (const [name, url] of Object.entries(properties.get<Record<string, string>>('restBaseUrls'))) {
    define({ ...shared, name, useFactory: () => new Endpoint(url) })
  }
})

definePostProcessor((created, { scope }) => {
  if (created instanceof Notebook) created.stamp = scope
})

@Component()
class TenantScope implements Scope {
  private open: Container | undefined

  current(root: Container): Container {
    return (this.open ??= root.createChild('tenant'))
  }

  async clear(): Promise<void> {
    await this.open?.close()
    this.open = undefined
  }
}

registerScope('tenant', TenantScope)
registerScope('session', 'scenario')

@Component({ scope: 'tenant' })
class TenantSettings {
  theme: string | undefined
}

@Component({ scope: 'session' })
class Login {
  user: string | undefined
}

@Component({ scope: 'feature' })
class Fixture {
  readonly loadedFor: string

  constructor(scenario: Scenario) {
    this.loadedFor = scenario.featureName
  }
}

@Steps()
export class ExtensionSteps {
  constructor(
    private readonly container: Container,
    private readonly login: Login,
    private readonly fixture: Fixture,
  ) {}

  @Then('the endpoint named {string} is {string}')
  namedEndpoint(name: string, url: string): void {
    expect(this.container.get(named(Endpoint, name)).url).to.equal(url)
  }

  @Then('the default endpoint is {string}')
  defaultEndpoint(url: string): void {
    expect(this.container.get(Endpoint).url).to.equal(url)
  }

  @Then('the notebook has been stamped with its scope')
  stamped(): void {
    expect(this.container.get(Notebook).stamp).to.equal('scenario')
  }

  @Given('nobody is logged in')
  loggedOut(): void {
    expect(this.login.user).to.equal(undefined)
  }

  @When('{string} logs in')
  logIn(user: string): void {
    this.login.user = user
  }

  @Then("the feature's fixture was loaded for {string}")
  loadedFor(feature: string): void {
    expect(this.fixture.loadedFor).to.equal(feature)
  }
}

@Steps({ tags: '@tenant' })
export class TenantSteps {
  constructor(
    private readonly scope: TenantScope,
    private readonly settings: TenantSettings,
  ) {}

  @Given("the tenant's settings have the theme {string}")
  setTheme(theme: string): void {
    this.settings.theme = theme
  }

  @When('the tenant scope is cleared')
  @After()
  clear(): Promise<void> {
    return this.scope.clear()
  }

  @Then("the tenant's settings have no theme")
  noTheme(): void {
    expect(this.settings.theme).to.equal(undefined)
  }
}
