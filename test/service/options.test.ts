// Each option of defineService, with real processes and a container that is made by hand.
import { spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, realpathSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { expect } from 'chai'
import { defineBean, token, value } from 'cucumber-scenario-scope/container'
import { definePostgres } from 'cucumber-scenario-scope/postgres'
import { defineService, ServiceError } from 'cucumber-scenario-scope/service'
import pg from 'pg'
import sinon from 'sinon'
import { isOpen } from '../../dist/integrations/service/probes'
import { folderWith, problems, rejection, ROOT, suite, thrown } from '../support/helpers'
import { APP, ask, isAlive, numbersIn, until } from './support'

const command = [process.execPath, APP]

describe('defineService', () => {
  let opened, PIDS
  const open = (options?) => (opened = suite(options))
  const start = (app, options?) => open(options).root.getAsync(app)
  const failureOf = async (app, options?) => {
    const error = await rejection(start(app, options))
    expect(error).to.be.instanceOf(ServiceError)
    return error.message
  }
  beforeEach(() => (PIDS = process.env.PIDS = join(folderWith({}), 'pids')))
  afterEach(async () => {
    await opened?.root.close()
    delete process.env.PIDS
    expect(numbersIn(PIDS).filter(isAlive)).to.eql([])
  })

  it('gives a list of words to no shell, and takes tokens, values and a folder', async () => {
    const cwd = realpathSync(folderWith({}))
    const queue = defineBean({ scope: 'worker', useFactory: () => ({ url: 'amqp://queue' }) })
    const word = defineBean({ scope: 'worker', useFactory: () => 'plain' })
    const env = { A: queue, B: word, C: value('c', 3), D: 4, HOME: undefined }
    const app = await start(defineService({ command: [...command, '$HOME; *', ''], cwd, env }))
    expect(app).to.eql({ url: `http://127.0.0.1:${app.port}`, port: app.port })
    expect(await ask(app, 'state')).to.deep.include({ args: ['$HOME; *', ''], cwd })
    const values = await Promise.all([...Object.keys(env), 'PORT', 'PATH'].map((name) => ask(app, 'env', name)))
    expect(values).to.eql(['amqp://queue', 'plain', '3', '4', null, String(app.port), process.env.PATH])
  })

  it('gives the injected beans and the port to functions', async () => {
    const word = defineBean({ scope: 'worker', useFactory: () => 'plain' })
    const app = await start(
      defineService({
        inject: [word],
        command: (word, port) => [...command, `${word.length} ${port}`],
        env: (word, port) => ({ A: `${word}:${port}` }),
      }),
    )
    expect([(await ask(app, 'state')).args, await ask(app, 'env', 'A')]).to.eql([
      [`5 ${app.port}`],
      `plain:${app.port}`,
    ])
  })

  it('waits until the path answers well, under fake timers too', async () => {
    const clock = sinon.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout', 'setImmediate'] })
    const app = await start(defineService({ command, env: { WARM_UP: 3 }, ready: '/health' })).finally(() =>
      clock.restore(),
    )
    expect((await ask(app, 'state')).questions).to.equal(4)
  })

  it('takes the address from the output, whatever its colours, chunks and ending', async () => {
    const coloured = defineService({ command, env: { PORT: 0 }, ready: /^listening on port (?<port>\d+)$/g })
    const split = defineService({
      command: 'printf "at http://localhost:1"; printf "23/"; sleep 600',
      ready: /at (?<url>\S+)/,
    })
    expect((await ask(await start(coloured), 'state')).visits).to.equal(1)
    expect(await opened.root.getAsync(split)).to.eql({ url: 'http://localhost:123', port: 123 })
  })

  it('starts nothing where it has a url, not even what it needs, and calls no reset', async () => {
    const db = defineBean({ scope: 'worker', useFactory: () => expect.fail('built') as string, reset() {} })
    const app = defineService({ command, env: { db }, url: value('site', ''), reset: () => expect.fail('reset') })
    const shared = defineService({ url: 'http://localhost:8', scope: 'run' })
    const { scenario } = open({ parameters: { site: 'https://shop.test' } })
    expect(await scenario((it) => Promise.all([it.getAsync(app), it.getAsync(shared)]))).to.eql([
      { url: 'https://shop.test', port: 443 },
      { url: 'http://localhost:8', port: 8 },
    ])
    expect(numbersIn(PIDS)).to.eql([])
  })

  it('starts where the url is empty', async () => {
    expect((await ask(await start(defineService({ command, url: value('site', '') })), 'state')).visits).to.equal(1)
  })

  for (const [kind, env] of [
    ['fails to listen', {}],
    ['is still loading', { DELAY: 600_000 }],
  ] as const)
    it(`never takes a stranger for a service that ${kind}, and tries another port`, async () => {
      let [requests, stolen] = [0, undefined]
      const stranger = createServer((_, response) => response.end(String(requests++)))
      const steal = (port) => (stranger.listen((stolen = port), '127.0.0.1'), env)
      const app = await start(defineService({ command, ready: '/health', env: (port) => (stolen ? {} : steal(port)) }))
      await once(stranger.close(), 'close')
      expect([app.port === stolen, requests, (await ask(app, 'state')).visits]).to.eql([false, 0, 1])
    })

  it('says so where a service insists on a port that is taken', async () => {
    const stranger = createServer().listen(0, '127.0.0.1')
    await once(stranger, 'listening')
    const fixed = `PORT=${(stranger.address() as AddressInfo).port} node '${APP}'`
    const message = await failureOf(defineService({ command: fixed })).finally(() => stranger.close())
    expect(message).to.contain('EADDRINUSE').and.contain('on no fixed one')
  })

  for (const [options, expected] of [
    [{ command: ['no-such-program'] }, 'there is no program no-such-program'],
    [{ command: ['node app.cjs'] }, 'each word as an item of its own'],
    [{ command, cwd: 'no-such-folder' }, 'there is no folder'],
    [{ command: 'sleep 600 & echo $! >> $PIDS' }, 'running in the foreground'],
    [
      { command: 'echo booting; sleep 600' },
      /not ready in time, and did not open port \d+[^]*variable PORT.*startTimeout/,
    ],
    [{ command: 'sleep 600', ready: /up/ }, /printed nothing that matches \/up\/[^]*It printed nothing/],
  ] as const)
    it(`explains ${JSON.stringify(options.command)} with ${expected}`, async () => {
      const isText = typeof expected === 'string'
      const message = await failureOf(defineService(options), isText ? {} : { startTimeout: 300 })
      expect(message)[isText ? 'contain' : 'match'](expected as never)
    })

  it('kills a service that does not stop when it is asked', async () => {
    const app = await start(defineService({ command, env: { STUBBORN: 1 } }), { disposeTimeout: 4000 })
    const { pid } = await ask(app, 'state')
    await opened.root.close()
    expect([numbersIn(`${PIDS}.asked`), isAlive(pid)]).to.eql([[pid], false])
  })

  it('replaces a service that closes its port, or dies between scenarios, and keeps its address', async () => {
    const app = defineService({ command })
    const { scenario } = open({ disposeTimeout: 3000 })
    const visit = (route = 'state') =>
      scenario(async (it) => ({ ...(await it.getAsync(app)), ...(await ask(it.get(app), route)) }))
    expect((await rejection(visit('close'))).message).to.match(/The service app closed port \d+ during the scenario/)
    const first = await visit()
    process.kill(first.pid, 'SIGKILL')
    await until(() => !existsSync(`/proc/${first.pid}`))
    expect(await visit()).to.include({ visits: 1, url: first.url })
  })

  for (const [manner, onConnection] of [
    ['resets every connection', '(socket) => socket.resetAndDestroy()'],
    ['never closes a connection', '(socket) => socket.on("error", () => {})'],
  ])
    it(`does not take a service for dead that ${manner}`, async () => {
      const script = `fs.appendFileSync(process.env.PIDS, process.pid + '\\n')
        net.createServer({ allowHalfOpen: true }, ${onConnection}).listen(process.env.PORT, '127.0.0.1', () => console.log('up'))`
      const app = defineService({ command: [process.execPath, '-e', script], ready: /up/ })
      const { scenario } = open()
      for (let turn = 0; turn < 3; turn++) await scenario((it) => it.getAsync(app))
      expect(numbersIn(PIDS).map(isAlive)).to.eql([true])
    })

  it('takes a port for open whose server has reset the connection before we look', async () => {
    const script = `fs.appendFileSync(process.env.PIDS, process.pid + '\\n')
      const onConnection = (socket) => socket.resetAndDestroy().on('close', () => fs.appendFileSync(process.env.PIDS + '.resets', '1\\n'))
      net.createServer(onConnection).listen(process.env.PORT, '127.0.0.1', () => console.log('up'))`
    const { port } = await start(defineService({ command: [process.execPath, '-e', script], ready: /up/ }))
    const resets = () => numbersIn(`${PIDS}.resets`).length
    await until(() => resets() > 0)
    const before = resets()
    const asking = isOpen('127.0.0.1', port)
    // Node connects on its next tick. After that, this thread stands still as it would on a busy machine.
    await new Promise((resolve) => process.nextTick(resolve))
    while (resets() === before) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5)
    expect(await asking).to.equal(true)
  })

  it('gets each line of a Python program as it is printed', async () => {
    const program = 'import time; print("Serving"); time.sleep(600)'
    const { PYTHONUNBUFFERED } = process.env
    delete process.env.PYTHONUNBUFFERED
    const service = start(defineService({ command: ['python3', '-c', program], ready: /Serving/ }))
    await service.finally(() => Object.assign(process.env, PYTHONUNBUFFERED && { PYTHONUNBUFFERED }))
    expect((await service).port).to.be.above(0)
  })

  it('refuses what it cannot use', async () => {
    const refusal = (options) => thrown(() => defineService(options)).message
    expect(refusal('node server.js')).to.contain('takes an object of options')
    expect(refusal({})).to.contain('nothing to start')
    expect(refusal({ command, port: 3000 })).to.contain('has no option "port"')
    expect(refusal({ command, scope: 'run', reset() {} })).to.contain('cannot have a reset')
    const env = { DATABASE_URL: definePostgres(pg) }
    expect(refusal({ command, scope: 'run', env })).to.match(/cannot have a database.*\nFix: remove the scope/)
    for (const bad of [{ command: [] }, { ready: 'health' }, { scope: 'feature' }, { url: 5 }, { env: 'A=1' }])
      expect(refusal({ command, ...bad })).to.contain(`The option "${Object.keys(bad)}" of defineService is invalid`)
    const pool = defineBean({ scope: 'worker', useFactory: () => ({}) })
    const [noText, noUrl] = [defineService({ command, env: { A: pool as never } }), defineService({ url: 'shop.test' })]
    expect((await rejection(start(noText))).message).to.match(
      /variable A of .* is neither text nor something with a url/,
    )
    expect((await rejection(opened.root.getAsync(noUrl))).message).to.contain('is no URL: shop.test')
    defineService({ command, scope: 'run', env: { A: pool as never, B: token<string>('lost') } })
    expect(problems().join()).to.contain('lost').and.contain('is a run bean')
  })

  it('refuses a token that is taken for its bean', async () => {
    const other = defineService({ command })
    expect(thrown(() => other['url']).message).to.contain('other is a token, which has no url')
    const inText = [defineService({ command, env: { A: `${other}/a` } }), defineService({ command: `node ${other}` })]
    const fromFunction = defineService({ command, env: () => ({ A: other as never }) })
    const { root } = open()
    expect((await rejection(root.getAsync(fromFunction))).message).to.contain('Fix: list the token in inject')
    for (const app of inText)
      expect((await rejection(root.getAsync(app))).message).to.contain('token is put into a text')
  })

  it('shows all of a command that has failed but its secrets', async () => {
    const apps = [
      defineService({ command: `JWT_SECRET='a b' DB_PASSWORD=c\\ d node sever.cjs --token e` }),
      defineService({ command: ['node', 'sever.cjs', '--password=a b', '--port', '1'] }),
    ]
    const { root } = open()
    const commands = []
    for (const app of apps) commands.push(/Command: (.*)/.exec((await rejection(root.getAsync(app))).message)[1])
    expect(commands).to.eql([
      'JWT_SECRET=*** DB_PASSWORD=*** node sever.cjs --token ***',
      'node sever.cjs --password=*** --port 1',
    ])
  })

  it('is not loaded by the main entry point', () => {
    const script = `require('cucumber-scenario-scope'); console.log(Object.keys(require.cache).join())`
    expect(String(spawnSync(process.execPath, ['-e', script], { cwd: ROOT }).stdout))
      .to.contain('core.js')
      .and.not.contain('integrations')
  })
})
