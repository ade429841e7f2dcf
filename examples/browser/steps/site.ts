import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Component, PostConstruct, PreDestroy } from 'cucumber-scenario-scope'

const GUEST_BOOK = `<!doctype html>
<title>Guest book</title>
<h1>Guest book</h1>
<p>Cookie: <output id="cookie"></output></p>
<p>Stored name: <output id="stored"></output></p>
<label>Name <input id="guest"></label> <button id="sign">Sign</button>
<script>
  cookie.value = document.cookie.replace('name=', '')
  stored.value = localStorage.name ?? ''
  sign.onclick = () => (document.cookie = 'name=' + (localStorage.name = guest.value))
</script>`

@Component()
export class Site {
  readonly #server = createServer((_request, response) =>
    response.setHeader('content-type', 'text/html').end(GUEST_BOOK),
  )

  get url(): string {
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}/`
  }

  @PostConstruct()
  async start(): Promise<void> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening')
  }

  @PreDestroy()
  stop(): void {
    this.#server.close().closeAllConnections()
  }
}
