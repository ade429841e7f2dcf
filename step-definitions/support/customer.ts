import { Component, Scenario } from 'cucumber-scenario-scope'
import { ShopServer } from './shop-server'

export interface Reply {
  total?: number
  error?: string
}

/** The shop keeps baskets by customer, and the scenario's id makes each attempt a different one. */
@Component({ scope: 'scenario' })
export class Customer {
  lastReply: Reply = {}

  constructor(
    private readonly shop: ShopServer,
    private readonly scenario: Scenario,
  ) {}

  async post(path: string, body: object = {}): Promise<void> {
    const { id, signal } = this.scenario
    const request = { method: 'POST', headers: { 'x-customer': id }, body: JSON.stringify(body), signal }
    this.lastReply = (await (await fetch(this.shop.url + path, request)).json()) as Reply
  }
}
