import { Component } from 'cucumber-scenario-scope'
import { Transaction } from './transaction'

/** A singleton. What it holds is a proxy of the running scenario's transaction. */
@Component()
export class MemberRepository {
  constructor(private readonly transaction: Transaction) {}

  async add(name: string): Promise<void> {
    await this.transaction.query('INSERT INTO example_members VALUES ($1)', name)
  }

  async names(): Promise<string[]> {
    const rows = await this.transaction.query<{ name: string }>('SELECT name FROM example_members ORDER BY name')
    return rows.map(({ name }) => name)
  }
}
