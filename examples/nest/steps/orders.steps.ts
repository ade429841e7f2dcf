import assert from 'node:assert/strict'
import type { INestApplication } from '@nestjs/common'
import { Scenario, Steps, Then, When } from 'cucumber-scenario-scope'
import request from 'supertest'
import { Orders } from '../app/shop'
import { APP } from './nest'

@Steps({ inject: [APP, Orders, Scenario] })
export class OrderSteps {
  constructor(
    private readonly app: INestApplication,
    private readonly orders: Orders,
    private readonly scenario: Scenario,
  ) {}

  @When('I order {word}')
  async order(item: string): Promise<void> {
    await request(this.app.getHttpServer()).post('/orders').send({ id: this.scenario.id, item }).expect(201)
  }

  @Then('the order is {word}')
  hasState(state: string): void {
    assert.equal(this.orders.stateOf(this.scenario.id), state)
  }
}
