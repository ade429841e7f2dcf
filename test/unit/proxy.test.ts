import { inspect } from 'node:util'
import { expect } from 'chai'
import { defineBean, token, unwrap } from 'cucumber-scenario-scope/container'
import { stderrOf, suite, text, thrown } from '../support/helpers'
import { proxied } from '../support/proxied'

class Cart {
  #items = []
  owner = 'Ada'
  onChange = Object.assign(() => {}, { calls: 0 })
  get size() {
    return this.#items.length
  }
  set first(item) {
    this.#items[0] = item
  }
  get listener() {
    return this.onChange
  }
  add(item) {
    this.#items.push(item)
    return this
  }
  *[Symbol.iterator]() {
    yield* this.#items
  }
}

describe('a scoped proxy', () => {
  it('passes for an object with private fields, accessors and iteration', async () => {
    const { proxy, scenario } = proxied({ useClass: Cart })
    await scenario((container) => {
      const real = container.get(Cart)
      expect(proxy.add('a')).to.equal(proxy)
      proxy.add('b').first = 'z'
      expect([proxy.size, [...proxy], proxy instanceof Cart, proxy.constructor]).to.eql([2, ['z', 'b'], true, Cart])
      expect([Object.keys(proxy), 'add' in proxy, 'nope' in proxy]).to.eql([['owner', 'onChange'], true, false])
      expect([{ ...proxy }, JSON.stringify(proxy), inspect(proxy)]).to.eql([
        { ...real },
        '{"owner":"Ada"}',
        inspect(real),
      ])
      expect([proxy.onChange, proxy.listener, proxy.add, unwrap(proxy), unwrap(real)]).to.have.ordered.members([
        real.onChange,
        real.onChange,
        proxy.add,
        real,
        real,
      ])
      expect(Object.prototype.toString.call(proxy)).to.equal('[object Object]')
      expect(proxy).to.deep.equal(real)
    })
  })

  it('forwards changes of shape, and cannot be frozen', async () => {
    const { proxy, scenario } = proxied({ useFactory: () => ({ gone: 1, nested: { a: { b: 1 } } }) })
    await scenario(() => {
      delete proxy.gone
      Object.defineProperty(proxy, 'fixed', { value: 1, enumerable: true })
      Object.setPrototypeOf(proxy, Cart.prototype)
      expect([Object.keys(proxy), proxy instanceof Cart, Object.hasOwn(proxy, 'gone')]).to.eql([
        ['nested', 'fixed'],
        true,
        false,
      ])
      expect(inspect(proxy, { depth: 0 })).to.equal('Cart { nested: [Object], fixed: 1 }')
      expect(() => Object.freeze(proxy)).to.throw(TypeError)
    })
  })

  const builtIns = {
    Map: [() => new Map([['a', 1]]), (map) => [map.get('a'), map.size, [...map]]],
    Set: [() => new Set([1]), (set) => [set.has(1), [...set]]],
    Date: [() => new Date(5), (date) => [date.getTime(), +date, `${date}`]],
    Array: [() => [1, 2], (list) => [list.length, list.map(String), [...list], Object.keys(list)]],
    RegExp: [() => /a/g, (pattern) => [pattern.source, 'aba'.replace(pattern, '')]],
    frozen: [() => Object.freeze({ a: 1 }), (object) => ({ ...object })],
  }
  for (const [name, [useFactory, read]] of Object.entries(builtIns)) {
    it(`passes for ${name}`, async () => {
      const { proxy, scenario } = proxied({ useFactory })
      await scenario(() => {
        const observe = (it) => [read(it), JSON.stringify(it), inspect(it), Object.prototype.toString.call(it)]
        expect(observe(proxy)).to.eql(observe(useFactory()))
        expect(proxy).to.deep.equal(useFactory())
      })
    })
  }

  it('lets a method kept in a variable follow the scenario', async () => {
    const { proxy, scenario } = proxied({ useClass: Cart })
    const add = await scenario(() => proxy.add('first').add)
    expect(await scenario(() => [...add('second')])).to.eql(['second'])
  })

  it('is harmless to await or inspect outside a scenario, and throws when used', async () => {
    const { proxy } = proxied({ useClass: Cart })
    const output = await stderrOf(async () => {
      expect([(await proxy) === proxy, inspect(proxy), proxy instanceof Cart]).to.eql([
        true,
        '[scoped proxy of Cart]',
        true,
      ])
    })
    expect(output).to.equal('')
    for (const use of [() => proxy.size, () => [...proxy], () => proxy[Symbol.asyncIterator], () => unwrap(proxy)]) {
      expect(thrown(use).name).to.equal('ScopeNotActiveError')
    }
  })

  it('does not hide a failing constructor from await, nor wait for an async bean', async () => {
    const broken = proxied({ useFactory: () => expect.fail('broken') })
    await broken.scenario(() => expect(thrown(() => broken.proxy.then).name).to.equal('BeanCreationError'))
    const slow = proxied({ useFactory: async () => ({}) })
    await slow.scenario(() => expect([slow.proxy.then, slow.proxy instanceof Object]).to.eql([undefined, true]))
  })

  for (const value of [5, null]) {
    it(`cannot stand for ${value}`, async () => {
      const { proxy, scenario } = proxied({ useFactory: () => value })
      expect(await scenario(() => text(thrown(() => proxy.anything)))).to.equal(
        'LifetimeError: Target is not an object, so a proxy cannot stand for it.\nFix: inject provider(Target) and call get().',
      )
    })
  }

  it('knows its class outside a scenario, also for a factory or a token, and passes on a function', async () => {
    const [TOKEN, FUNCTION, HOLDER] = ['token', 'function', 'holder'].map(token)
    defineBean({ provide: Map, scope: 'scenario', useFactory: () => new Map() })
    defineBean({ provide: TOKEN, scope: 'scenario', useClass: Cart })
    defineBean({
      provide: FUNCTION,
      scope: 'scenario',
      shape: 'function',
      useFactory: () => Object.assign(() => {}, { tag: 1 }),
    })
    defineBean({ provide: HOLDER, inject: [Map, TOKEN, FUNCTION], useFactory: (...proxies) => proxies })
    const { root, scenario } = suite()
    const [map, cart, callable] = root.get(HOLDER)
    expect([map instanceof Map, cart instanceof Cart, cart[Symbol.toStringTag]]).to.eql([true, true, undefined])
    await scenario(() =>
      expect([
        callable.tag,
        cart.absent,
        cart[Symbol.toStringTag],
        cart[Symbol.dispose],
        Reflect.preventExtensions(cart),
      ]).to.eql([1, undefined, undefined, undefined, false]),
    )
  })
})
