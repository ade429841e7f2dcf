import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { Component, PostConstruct, PreDestroy, StoryContext, storyKey } from 'cucumber-scenario-scope'
import { createTeaShop } from './tea-shop'

export const LAST_SERVED = storyKey<string>('last served')

/** One for each worker. Its listener reaches whichever scenario is running. */
@Component()
export class ShopServer {
  readonly #server = createTeaShop()

  constructor(private readonly story: StoryContext) {}

  get url(): string {
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`
  }

  @PostConstruct()
  async start(): Promise<void> {
    this.#server.on('request', ({ method, url }) => this.story.put(LAST_SERVED, `${method} ${url}`))
    await once(this.#server.listen(0, '127.0.0.1'), 'listening')
  }

  @PreDestroy()
  async stop(): Promise<void> {
    await once(this.#server.close(), 'close')
  }
}
