// What test code and frameworks do to any object: spy on it, call it, list it, probe it.
import { inspect } from 'node:util'
import { expect } from 'chai'
import { token, unwrap } from 'cucumber-scenario-scope/container'
import sinon from 'sinon'
import { proxied } from '../support/proxied'
import { text, thrown } from '../support/helpers'

class Mailer {
  #sent = []
  send(to) {
    this.#sent.push(to)
    return this
  }
  count() {
    return this.#sent.length
  }
}

describe('a spy on a scoped proxy', () => {
  it('calls through to private fields, keeps its identity, and lets a chain go on through the proxy', async () => {
    const { proxy, scenario } = proxied({ useClass: Mailer })
    await scenario(() => {
      const [send, count] = [sinon.spy(proxy, 'send'), sinon.spy(unwrap(proxy), 'count')]
      expect(proxy.send('Ada')).to.equal(proxy)
      expect([proxy.count(), send.args, count.callCount, proxy.send.callCount]).to.eql([1, [['Ada']], 1, 1])
      expect(proxy.send).to.equal(proxy.send)
      expect(proxy.count.call(new Mailer())).to.equal(0)
    })
  })

  it('ends with its scenario, and can still be restored afterwards', async () => {
    const { proxy, scenario } = proxied({ useClass: Mailer })
    const stub = await scenario(() => sinon.stub(proxy, 'count').returns(7))
    await scenario(() => expect(proxy.count()).to.equal(0))
    stub.restore()
    await scenario(() => expect(proxy.send('Ada').count()).to.equal(1))
  })

  it('may be made and undone by assignment, though only a replaced method may be written outside a scenario', async () => {
    const { proxy, scenario } = proxied({ useClass: Mailer })
    const original = await scenario(() => {
      const { count } = proxy
      proxy.count = () => count() + 10
      proxy.listener = () => {}
      expect(proxy.send('Ada').count()).to.equal(11)
      return count
    })
    proxy.count = original
    const kept = proxy.count
    for (const work of [
      () => (proxy.count = 1),
      () => (proxy.send = () => {}),
      () => (proxy.listener = () => {}),
      kept,
    ])
      expect(thrown(work).name).to.equal('ScopeNotActiveError')
    await scenario(() => expect(kept()).to.equal(0))
  })

  it('is not what a bound method or a function in a field is taken for', async () => {
    class Bound extends Mailer {
      override count = super.count.bind(this)
      listener = () => {}
    }
    const { proxy, scenario } = proxied({ useClass: Bound })
    await scenario(() => {
      expect(proxy.count).to.equal(unwrap(proxy).count)
      expect(proxy.listener).to.equal(unwrap(proxy).listener)
    })
  })
})

describe('a scoped proxy with a shape', () => {
  it('can be called with a receiver, and constructed', async () => {
    function Point(x) {
      this.x = x
      return new.target ? undefined : 'called'
    }
    const { proxy, scenario } = proxied({ shape: 'function', useFactory: () => Point })
    await scenario(() => {
      const holder = { proxy, x: 0 }
      expect([typeof proxy, holder.proxy(1), holder.x]).to.eql(['function', 'called', 1])
      expect(new proxy(2)).to.be.instanceOf(Point).and.include({ x: 2 })
    })
  })

  it('is an array to the engine, inside a scenario and outside', async () => {
    const { proxy, scenario } = proxied({ shape: 'array', useFactory: () => ['a'] })
    expect([Array.isArray(proxy), Object.hasOwn(proxy, 'length')]).to.eql([true, true])
    await scenario(() => {
      proxy.push('b')
      expect([[].concat(proxy), JSON.stringify(proxy), inspect(proxy)]).to.eql([
        ['a', 'b'],
        '["a","b"]',
        "[ 'a', 'b' ]",
      ])
      expect(Reflect.ownKeys(proxy)).to.eql(['0', '1', 'length'])
      expect(Object.getOwnPropertyDescriptor(proxy, 'length')).to.include({ value: 2, writable: true })
      expect(Object.getOwnPropertyDescriptor(proxy, '0').value).to.equal('a')
    })
  })

  const implied = [
    [class extends Array {}, 'array'],
    [class extends Function {}, 'function'],
    [Mailer, 'object'],
  ] as const
  for (const [useClass, shape] of implied) {
    it(`takes the shape ${shape} from its class`, () => {
      const { proxy } = proxied({ provide: token('Target'), useClass })
      expect(Array.isArray(proxy) ? 'array' : typeof proxy).to.equal(shape)
    })
  }
})

describe('a scoped proxy outside a scenario', () => {
  it('has none of what frameworks look for, and names any other member that is asked for', () => {
    const { proxy } = proxied({ useClass: Mailer })
    const probes = [
      'then toJSON inspect __esModule $$typeof nodeType tagName asymmetricMatch _isMockFunction isSinonProxy',
      '@@__IMMUTABLE_ITERABLE__@@ @@__IMMUTABLE_RECORD__@@',
      'onModuleInit onApplicationBootstrap onModuleDestroy beforeApplicationShutdown onApplicationShutdown',
    ].flatMap((names) => names.split(' '))
    for (const name of probes) expect([proxy[name], name in proxy], name).to.eql([undefined, false])
    expect(text(thrown(() => proxy.send))).to.match(
      /no scenario is active\. The code asked for its member "send"\.\nFix: use it/,
    )
    expect(text(thrown(() => Object.keys(proxy)))).not.to.contain('member')
  })
})
