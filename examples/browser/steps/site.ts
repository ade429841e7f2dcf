import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { defineBean } from 'cucumber-scenario-scope'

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

export const site = defineBean({
  scope: 'run',
  async *useGenerator() {
    const server = createServer((_request, response) => response.setHeader('content-type', 'text/html').end(GUEST_BOOK))
    await once(server.listen(0, '127.0.0.1'), 'listening')
    yield { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }
    server.close().closeAllConnections()
  },
})
