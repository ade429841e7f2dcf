import assert from 'node:assert/strict'
import { Given, Inject, named, Steps, Then, When } from 'cucumber-scenario-scope'
import { RestClient } from './clients'

@Steps()
export class ClientSteps {
  @Inject(RestClient) private readonly main!: RestClient
  @Inject(named(RestClient, 'users')) private readonly users!: RestClient
  @Inject(named(RestClient, 'orders')) private readonly orders!: RestClient
  @Inject(named(RestClient, 'billing')) private readonly billing!: RestClient

  @Then('the clients reach {string}')
  async reach(services: string): Promise<void> {
    const replies = await Promise.all([this.users, this.orders, this.billing].map((client) => client.post()))
    assert.equal(replies.map(({ service }) => service).join(', '), services)
  }

  @Then('the default client reaches {string}')
  async defaultReaches(service: string): Promise<void> {
    assert.equal((await this.main.post()).service, service)
  }

  @When('I act for the tenant {string} at the orders service')
  actFor(tenant: string): void {
    this.orders.headers['x-tenant'] = tenant
  }

  @Given('the orders service sees no tenant')
  seesNone(): Promise<void> {
    return this.sees(null)
  }

  @Then('the orders service sees the tenant {string}')
  async sees(tenant: string | null): Promise<void> {
    assert.equal((await this.orders.post()).tenant, tenant)
  }
}
