import { Component, Given, PreDestroy, Steps } from 'cucumber-scenario-scope'
import { Postgres } from './postgres'

/** A scenario that can reach this bean overlaps none that can reach a connection. No feature file has to say so. */
@Component({ scope: 'scenario', lock: 'server-settings' })
class Maintenance {
  constructor(private readonly postgres: Postgres) {}

  begin(): Promise<void> {
    return this.postgres.setReadOnly('on')
  }

  @PreDestroy()
  end(): Promise<void> {
    return this.postgres.setReadOnly('off')
  }
}

@Steps()
export class MaintenanceSteps {
  constructor(private readonly maintenance: Maintenance) {}

  @Given('the whole server is read-only')
  readOnly(): Promise<void> {
    return this.maintenance.begin()
  }
}
