import { Component, PostConstruct, PreDestroy, Scenario } from 'cucumber-scenario-scope'
import { CONNECTION, type Connection } from './database'

@Component({ scope: 'scenario', inject: [CONNECTION, Scenario] })
export class Transaction {
  constructor(
    private readonly connection: Connection,
    private readonly scenario: Scenario,
  ) {}

  @PostConstruct()
  async begin(): Promise<void> {
    await this.connection.query('BEGIN')
  }

  async query<Row>(sql: string, ...parameters: unknown[]): Promise<Row[]> {
    // After the rollback, a late statement would be committed.
    this.scenario.signal.throwIfAborted()
    return (await this.connection.query(sql, parameters)).rows as Row[]
  }

  @PreDestroy()
  async rollBack(): Promise<void> {
    await this.connection.query('ROLLBACK')
  }
}
