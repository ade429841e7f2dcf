// One call of a method that changes a field, on the real object and through each kind of proxy.
const { Given, setWorldConstructor, world, World } = require('@cucumber/cucumber')
const { bean, Component, worldFactory } = require('cucumber-scenario-scope')
const { race } = require('./measure.cjs')

class Counter {
  count = 0
  increment() {
    return ++this.count
  }
}

class CountingWorld extends World {
  count = 0
  increment() {
    return ++this.count
  }
}

const holder = () =>
  class {
    constructor(counter) {
      this.counter = counter
    }
  }
const [Singleton, Scoped] = [holder(), holder()]

Component({ scope: 'scenario', proxy: 'always' })(Counter)
Component({ inject: [Counter] })(Singleton)
Component({ scope: 'scenario', inject: [Counter] })(Scoped)
setWorldConstructor(worldFactory(CountingWorld))

// A loop of its own for each, so that the engine optimises each call site for one kind of receiver.
const calls = (counter, name) =>
  new Function(
    'counter',
    `// ${name}
    return (repeats) => {
      const before = counter.count
      for (let repeat = 0; repeat < repeats; repeat++) counter.increment()
      return counter.count - before
    }`,
  )(counter)

Given('calls are timed', { timeout: -1 }, function () {
  const counters = {
    direct: this.get(Counter),
    "Cucumber's world": world,
    "a singleton's proxy": this.get(Singleton).counter,
    'a pinned proxy': this.get(Scoped).counter,
    'bean()': bean(Counter),
  }
  const contenders = Object.entries(counters).map(([name, counter]) => [name, calls(counter, name)])
  return race(Object.fromEntries(contenders), { repeats: 500_000, unit: 'ns' })
})
