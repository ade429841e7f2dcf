import { once } from 'node:events'
import http from 'node:http'
import net from 'node:net'
import { expect } from 'chai'
import {
  Component,
  createContainer,
  defineBean,
  provider,
  registerScope,
  token,
} from 'cucumber-scenario-scope/container'
import { CURRENT_REQUEST, CURRENT_RESPONSE, CURRENT_SOCKET, webScopes } from 'cucumber-scenario-scope/web'
import express from 'express'
import session from 'express-session'
import { WebSocket, WebSocketServer } from 'ws'
import { gate, stderrOf, suite, thrown, tick } from '../support/helpers'

describe('web scopes', () => {
  let disposed, servers, Beans
  beforeEach(() => {
    ;[disposed, servers] = [[], []]
    const inject = ['request', 'session', 'websocket', 'application'].map((scope) => {
      let serial = 0
      const provide = token(scope)
      defineBean({
        provide,
        scope,
        useFactory: () => ({ serial: ++serial }),
        dispose: (it) => disposed.push(`${scope} ${it.serial}`),
      })
      return provide
    })
    @Component({ inject: [...inject, CURRENT_REQUEST, CURRENT_RESPONSE, CURRENT_SOCKET] })
    class Controller {
      constructor(
        public request,
        public session,
        public websocket,
        public application,
        public incoming,
        public outgoing,
        public socket,
      ) {}
    }
    Beans = Controller
  })
  afterEach(() => servers.forEach((server) => (server.close(), server.closeAllConnections())))

  async function serve(listener) {
    const server = http.createServer(listener).listen(0, '127.0.0.1')
    servers.push(server)
    await once(server, 'listening')
    const { port } = server.address()
    const send = (path, { body, agent, ...headers } = {}) =>
      new Promise((resolve, reject) => {
        const request = http.request(
          { host: '127.0.0.1', port, path, method: 'POST', headers, agent },
          async (response) => {
            const text = Buffer.concat(await response.toArray()).toString()
            resolve({ text, status: response.statusCode, cookie: response.headers['set-cookie']?.[0].split(';')[0] })
          },
        )
        request.on('error', reject).flushHeaders()
        setImmediate(() => request.end(body))
      })
    return { server, port, send }
  }
  const until = async (condition) => {
    while (!condition()) await new Promise((resolve) => setTimeout(resolve, 2))
  }
  const sessions = () => disposed.filter((name) => name.startsWith('session'))

  function expressApp(options?, saveUninitialized = true) {
    const root = createContainer()
    const web = webScopes(root, options)
    const sessionParser = session({ secret: 'test', resave: false, saveUninitialized })
    return { app: express().use(sessionParser, web), web, sessionParser, beans: root.get(Beans) }
  }

  it("keeps 1,000 overlapping requests with bodies, over keep-alive connections, from each other's beans", async () => {
    const { app, web, beans } = expressApp()
    const flight = { now: 0, most: 0 }
    const remember = (request, _response, next) => {
      flight.most = Math.max(flight.most, ++flight.now)
      beans.request.owner = request.query.n
      beans.session.owner ??= request.query.user
      next()
    }
    const reply = (body) => (
      flight.now--,
      beans.outgoing.end(`${body} ${beans.request.owner} ${beans.incoming.query.n} ${beans.session.owner}`)
    )
    app.post('/json', remember, express.json(), (request) =>
      setTimeout(() => reply(request.body.n), request.query.n % 7),
    )
    app.post('/raw', remember, (request) => {
      request
        .on('data', (chunk) => (beans.request.body = JSON.parse(chunk)))
        .on('end', () => reply(beans.request.body.n))
    })
    const { send, server } = await serve(app)
    let connections = 0
    server.on('connection', () => connections++)
    const agent = new http.Agent({ keepAlive: true, maxSockets: 50 })
    const post = (n, cookie = '') =>
      send(`/${n % 2 ? 'json' : 'raw'}?n=${n}&user=${n % 5}`, {
        agent,
        cookie,
        body: JSON.stringify({ n }),
        'content-type': 'application/json',
      })
    const cookies = (await Promise.all([0, 1, 2, 3, 4].map((n) => post(n)))).map(({ cookie }) => cookie)
    const numbers = Array.from({ length: 1000 }, (_, n) => n)
    const replies = await Promise.all(numbers.map((n) => post(n, cookies[n % 5])))
    expect(replies.map(({ text }) => text)).to.eql(numbers.map((n) => `${n} ${n} ${n} ${n % 5}`))
    expect([connections <= 50, flight.most > 10]).to.eql([true, true])
    await until(() => disposed.length === 1005)
    await web.close()
    expect([new Set(disposed).size, sessions().length]).to.eql([1010, 5])
  })

  it('works with node:http alone, sets no cookie, and disposes on an abort, pipelined or early', async () => {
    const root = createContainer()
    const [web, beans] = [webScopes(root), root.get(Beans)]
    let handled = 0
    const { port, send } = await serve(async (request, response) => {
      if (request.url === '/gone') await (handled++, once(response, 'close'))
      web(request, response, () => {
        handled++
        void beans.request.serial
        if (request.url === '/') response.end(thrown(() => beans.session.serial).name)
      })
    })
    expect(await send('/')).to.eql({ text: 'ScopeNotActiveError', status: 200, cookie: undefined })
    const client = net.connect(port, '127.0.0.1')
    client.write('GET /hang HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(2))
    await until(() => handled === 3)
    client.destroy()
    await until(() => disposed.length === 3)

    const early = net.connect(port, '127.0.0.1')
    early.write('GET /gone HTTP/1.1\r\nHost: a\r\n\r\n')
    await until(() => handled === 4)
    early.destroy()
    await new Promise((resolve) => setTimeout(resolve, 30))
    expect([handled, beans.application.serial]).to.eql([4, 1])
    await root.close()
    expect(disposed.toSorted()).to.eql(['application 1', 'request 1', 'request 2', 'request 3'])
  })

  it('ends a session when express-session destroys or regenerates it, or on request', async () => {
    const { app, web, beans } = expressApp()
    app.post('/', (request, response) => response.end(`${beans.session.serial} ${request.sessionID}`))
    app.post('/logout', (request, response) => request.session.destroy(() => response.end()))
    app.post('/login', (request, response) => request.session.regenerate(() => response.end(`${beans.session.serial}`)))
    const { send } = await serve(app)
    const visitor = await send('/')
    const user = await send('/login', { cookie: visitor.cookie })
    await until(() => sessions().length === 1)
    expect([user.text, (await send('/', { cookie: user.cookie })).text[0], sessions()]).to.eql([
      '2',
      '2',
      ['session 1'],
    ])
    await send('/logout', { cookie: user.cookie })
    await until(() => sessions().length === 2)
    await web.endSession((await send('/')).text.split(' ')[1])
    await web.endSession('unknown')
    await until(() => sessions().length === 3)
    expect(sessions()).to.eql(['session 1', 'session 2', 'session 3'])
  })

  it('keeps a session that holds nothing but beans, when empty sessions are not saved', async () => {
    const { app, beans } = expressApp({}, false)
    app.post('/', (_request, response) => response.end(`${beans.session.serial}`))
    app.post('/none', (_request, response) => response.end())
    const { send } = await serve(app)
    const { cookie } = await send('/')
    expect([(await send('/', { cookie })).text, (await send('/none')).cookie]).to.eql(['1', undefined])
  })

  it('keeps the beans of a session that is unset, but stays in its store', async () => {
    const { app, beans } = expressApp()
    app.post('/', (_request, response) => response.end(`${beans.session.serial}`))
    app.post('/unset', (request, response) => ((request.session = null), response.end()))
    const { send } = await serve(app)
    const { cookie } = await send('/')
    await send('/unset', { cookie })
    expect([(await send('/', { cookie })).text, sessions()]).to.eql(['1', []])
  })

  it('disposes the beans of a socket that had closed before it was bound', async () => {
    const { app, web, beans } = expressApp()
    const { server, port } = await serve(app)
    new WebSocketServer({ server }).on('connection', (connection, request) =>
      connection.on('close', () =>
        setImmediate(() => web.bindSocket(connection, request, () => beans.websocket.serial)),
      ),
    )
    const client = new WebSocket(`ws://127.0.0.1:${port}`).on('open', () => client.close())
    await until(() => disposed.length > 0)
    expect(disposed).to.eql(['websocket 1'])
  })

  /** Requests for /slow are answered once `open` is called. */
  async function slowApp(limits) {
    const { app, beans } = expressApp({ sessionId: (request) => request.query.id, ...limits })
    const { open, opened } = gate()
    let waiting = 0
    app.post('/', (_request, response) => response.end(`${beans.session.serial}`))
    app.post(
      '/slow',
      (_request, response) =>
        void (beans.session.serial, waiting++, opened.then(() => response.end(`${beans.session.serial}`))),
    )
    app.use((error, _request, response, _next) => response.status(503).end(error.message))
    const { send } = await serve(app)
    return { send, open, untilWaiting: (count) => until(() => waiting === count) }
  }

  it('caps the number of sessions, but ends none under a request', async () => {
    const { send, open, untilWaiting } = await slowApp({ maxSessions: 2 })
    for (const id of ['a', 'b', 'a', 'c']) await send(`/?id=${id}`)
    expect(sessions()).to.eql(['session 2'])
    const slow = [send('/slow?id=a'), send('/slow?id=c')]
    await untilWaiting(2)
    expect((await send('/?id=d')).text).to.contain('No session can be opened: all 2 are serving requests.')
    open()
    expect([(await Promise.all(slow)).map(({ text }) => text), sessions()]).to.eql([['1', '3'], ['session 2']])
  })

  it('expires idle sessions, but never under a request', async () => {
    const { send, open, untilWaiting } = await slowApp({ idleTimeout: 50 })
    const slow = [send('/slow?id=a'), send('/slow?id=b')]
    await untilWaiting(2)
    await new Promise((resolve) => setTimeout(resolve, 100))
    expect(sessions()).to.eql([])
    open()
    expect((await Promise.all(slow)).map(({ text }) => text)).to.have.members(['1', '2'])
    await until(() => sessions().length === 2)
  })

  it('gives each ws connection its own beans and its session, until it closes', async () => {
    const { app, web, beans, sessionParser } = expressApp()
    app.post('/', (_request, response) => response.end((beans.session.name = 'Ada')))
    const { server, port, send } = await serve(app)
    const sockets = new WebSocketServer({ noServer: true })
    server.on('upgrade', (request, socket, head) =>
      sessionParser(request, {}, () =>
        sockets.handleUpgrade(request, socket, head, (connection) =>
          web.bindSocket(connection, request, () => {
            beans.websocket.heard = []
            connection.on('message', (word) =>
              beans.socket.send(`${beans.websocket.heard.push(word)} ${beans.session.name}`),
            )
            connection.on('close', () => disposed.push(`closing ${beans.websocket.serial}`))
          }),
        ),
      ),
    )
    const connect = async (headers) => {
      const client = new WebSocket(`ws://127.0.0.1:${port}`, { headers })
      await once(client, 'open')
      return {
        client,
        say: async () => (client.send('word'), String(await once(client, 'message').then(([data]) => data))),
      }
    }
    const [ada, stranger] = [await connect({ cookie: (await send('/')).cookie }), await connect({})]
    expect([await ada.say(), await stranger.say(), await ada.say()]).to.eql(['1 Ada', '1 undefined', '2 Ada'])
    ada.client.close()
    await until(() => disposed.length === 2)
    stranger.client.terminate()
    await until(() => disposed.length === 4)
    expect(disposed).to.eql(['closing 1', 'websocket 1', 'closing 2', 'websocket 2'])
  })

  it('starts eager beans before the handler, gives prototypes to the request, and reports failures', async () => {
    const PART = token('part')
    defineBean({
      provide: PART,
      scope: 'prototype',
      useFactory: () => ({}),
      dispose: () => Promise.reject(new Error('stuck')),
    })
    const useFactory = (request) =>
      tick().then(() => (request.url === '/bad' ? expect.fail('bad') : (request.greeted = true)))
    defineBean({ provide: token('eager'), scope: 'request', eager: true, inject: [CURRENT_REQUEST], useFactory })
    const root = createContainer()
    const web = webScopes(root)
    const { send } = await serve((request, response) =>
      web(request, response, (error) =>
        response.end(error?.name ?? `${(root.get(provider(PART)).get(), request.greeted)}`),
      ),
    )
    const output = await stderrOf(async () => {
      expect([(await send('/')).text, (await send('/bad')).text]).to.eql(['true', 'BeanCreationError'])
    })
    expect(output).to.contain('1 disposer failed in the request scope:\n1) part (HERE): Error: stuck')
  })

  it("lets a test make the application's sessions last one scenario", async () => {
    registerScope('session', 'scenario')
    const { root, scenario } = suite()
    const [web, beans] = [webScopes(root), root.get(Beans)]
    const { send } = await serve((request, response) =>
      web(request, response, () => response.end(`${beans.session.serial}`)),
    )
    const twice = async () => (await send('/')).text + (await send('/')).text
    expect([await scenario(twice), await scenario(twice), sessions()]).to.eql(['11', '22', ['session 1', 'session 2']])
  })
})
