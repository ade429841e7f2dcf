import { once } from 'node:events'
import { appendFileSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { json } from 'node:stream/consumers'
import { Component, PostConstruct, PreDestroy } from 'cucumber-scenario-scope'

export interface Confirmation {
  item: string
  state: string
}

export abstract class ConfirmationRepository {
  abstract save(confirmation: Confirmation): void
}

@Component({ as: ConfirmationRepository })
export class FileRepository extends ConfirmationRepository {
  save(confirmation: Confirmation): void {
    appendFileSync('confirmations.ndjson', `${JSON.stringify(confirmation)}\n`)
  }
}

/** A singleton that receives the orders service's messages. */
@Component()
export class Inbox {
  readonly #server = createServer(async (request, response) => {
    this.repository.save((await json(request)) as Confirmation)
    response.end()
  })

  constructor(readonly repository: ConfirmationRepository) {}

  get url(): string {
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}/`
  }

  @PostConstruct()
  async start(): Promise<void> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening')
  }

  @PreDestroy()
  async stop(): Promise<void> {
    await once(this.#server.close(), 'close')
  }
}
