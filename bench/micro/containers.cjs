// Open a scope, resolve a chain of 10 scoped beans that share a singleton, close it.
const { execFileSync } = require('node:child_process')
const ours = require('cucumber-scenario-scope/container')
const { alternate, describe, row } = require('./measure.cjs')

function chain() {
  class Shared {}
  const links = Array.from(
    { length: 10 },
    () =>
      class {
        constructor(shared, next) {
          this.shared = shared
          this.next = next
        }
      },
  )
  return { Shared, links, top: links.at(-1), needs: (index) => (index === 0 ? [Shared] : [Shared, links[index - 1]]) }
}

/** Counts the chains that are whole, new at the bottom, and share the singleton. */
const repeatedly = (cycle) => async (repeats) => {
  let [correct, previous] = [0, undefined]
  for (let repeat = 0; repeat < repeats; repeat++) {
    const top = await cycle()
    const bottom = top.next.next.next.next.next.next.next.next.next
    if (bottom !== previous && bottom.shared === top.shared) correct++
    previous = bottom
  }
  return correct
}

const SETUPS = {
  'by hand'({ Shared, links }) {
    const shared = new Shared()
    return async () => links.reduce((next, Link) => new Link(shared, next), undefined)
  },
  ours({ Shared, links, top, needs }) {
    ours.Component()(Shared)
    links.forEach((Link, index) =>
      ours.Component({ scope: 'scenario', inject: index ? needs(index) : [Shared, ours.optional(Date)] })(Link),
    )
    const root = ours.createContainer()
    return async () => {
      const scope = root.createChild('scenario')
      const result = scope.get(top)
      await scope.close()
      return result
    }
  },
  tsyringe({ Shared, links, top, needs }) {
    const { container, injectable, Lifecycle } = require('tsyringe')
    container.registerSingleton(Shared)
    links.forEach((Link, index) => {
      Reflect.defineMetadata('design:paramtypes', needs(index), Link)
      injectable()(Link)
      container.register(Link, { useClass: Link }, { lifecycle: Lifecycle.ContainerScoped })
    })
    return async () => {
      const scope = container.createChildContainer()
      const result = scope.resolve(top)
      await scope.dispose()
      return result
    }
  },
  async 'typed-inject'({ Shared, links }) {
    const root = (await import('typed-inject')).createInjector().provideClass('shared', Shared)
    const names = links.map((_, index) => `link${index}`)
    links.forEach((Link, index) => (Link.inject = index ? ['shared', names[index - 1]] : ['shared']))
    return async () => {
      const scope = root.createChildInjector()
      const result = links
        .reduce((injector, Link, index) => injector.provideClass(names[index], Link), scope)
        .resolve('link9')
      await scope.dispose()
      return result
    }
  },
  awilix({ Shared, links }) {
    const { asClass, asFunction, createContainer } = require('awilix')
    const root = createContainer().register('shared', asClass(Shared).singleton())
    links.forEach((Link, index) => {
      const next = `link${index - 1}`
      root.register(
        `link${index}`,
        asFunction((beans) => new Link(beans.shared, index ? beans[next] : undefined)).scoped(),
      )
    })
    return async () => {
      const scope = root.createScope()
      const result = scope.resolve('link9')
      await scope.dispose()
      return result
    }
  },
  async inversify({ Shared, links, top, needs }) {
    const { Container } = await import('inversify')
    const parent = new Container()
    parent.bind(Shared).toConstantValue(new Shared())
    // Its request scope ends with one get(), so a scope that can be opened and closed is a child with its own bindings.
    return async () => {
      const scope = new Container({ parent })
      links.forEach((Link, index) =>
        scope
          .bind(Link)
          .toResolvedValue((...args) => new Link(...args), needs(index))
          .inSingletonScope(),
      )
      const result = scope.get(top)
      await scope.unbindAll()
      return result
    }
  },
}

/** Each is timed in a process of its own, so that none collects another's garbage or shares its call sites. */
async function timeOne(name) {
  const cycles = repeatedly(await SETUPS[name](chain()))
  const repeats = name === 'inversify' ? 2000 : 100_000
  await cycles(repeats / 4)
  const started = performance.now()
  if ((await cycles(repeats)) !== repeats) throw new Error(`${name} built a wrong chain.`)
  console.log(String(((performance.now() - started) / repeats) * 1000))
}

function timeAll() {
  const inOwnProcess = (name) => [name, () => Number(execFileSync(process.execPath, [__filename, name]))]
  const results = alternate(Object.fromEntries(Object.keys(SETUPS).map(inOwnProcess)), 15)
  for (const [name, times] of Object.entries(results)) row(process.env.BENCH_LABEL, name, `${describe(times)} µs`)
}

if (process.argv[2]) timeOne(process.argv[2])
else timeAll()
