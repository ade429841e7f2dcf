// Seeded property tests: whatever the graph and wherever it fails, nothing is shared, leaked or disposed out of order.
import { expect } from 'chai'
import {
  Component,
  defineBean,
  definePostProcessor,
  lazy,
  PostConstruct,
  PreDestroy,
  provider,
  ScenarioScopeError,
  token,
  unwrap,
} from 'cucumber-scenario-scope/container'
import fc from 'fast-check'
import { registry } from '../../dist/container/declare/registry'
import { stderrOf, suite, tick } from '../support/helpers'

const beanShape = fc.record({
  scope: fc.constantFrom('singleton', 'feature', 'scenario', 'scenario', 'prototype'),
  proxy: fc.constantFrom('auto', 'auto', 'always'),
  kind: fc.constantFrom('class', 'async class', 'factory', 'async factory'),
  failsIn: fc.oneof(
    { weight: 5, arbitrary: fc.constant('') },
    { weight: 1, arbitrary: fc.constantFrom('construct', 'start', 'process', 'dispose') },
  ),
  edges: fc.array(fc.record({ to: fc.nat(), via: fc.constantFrom('direct', 'direct', 'lazy', 'provider') }), {
    maxLength: 3,
  }),
})
const scenarioShape = fc.record({
  uri: fc.constantFrom('a', 'b'),
  tags: fc.constantFrom([], [], [], ['@dirtiesContext']),
  uses: fc.array(fc.nat(), { minLength: 1, maxLength: 3 }),
})

function declareGraph(shapes, world) {
  const keys = shapes.map((_, index) => token(`bean ${index}`))
  shapes.forEach(({ scope, proxy, kind, failsIn, edges }, index) => {
    const fail = (phase) => {
      if (phase === failsIn) throw new Error(phase)
    }
    const links = index === 0 ? [] : edges.map(({ to, via }) => ({ key: keys[to % index], via }))
    const inject = links.map(({ key, via }) => ({ direct: key, lazy: lazy(() => key), provider: provider(key) })[via])
    class Node {
      scope = scope
      fail = fail
      links
      disposals = []
      constructor(...inputs) {
        fail('construct')
        this.links = inputs.map((input, position) =>
          links[position].via === 'provider' ? () => input.getAsync() : () => unwrap(input),
        )
        world.built.push(this)
      }
      @PostConstruct() start() {
        return kind === 'async class' ? tick().then(() => fail('start')) : fail('start')
      }
      @PreDestroy() async stop() {
        expect(world.disposing++, 'disposers at once').to.equal(0)
        await null
        world.disposing--
        this.disposals.push(world.clock++)
        fail('dispose')
      }
    }
    const make = (...inputs) => new Node(...inputs)
    if (kind.endsWith('class')) Component({ as: keys[index], scope, proxy, inject })(Node)
    else
      defineBean({
        provide: keys[index],
        scope,
        proxy,
        inject,
        useFactory: kind === 'factory' ? make : (...inputs) => tick().then(() => make(...inputs)),
      })
  })
  definePostProcessor((node) => node.fail('process'))
  return keys
}

const tolerate = (error) => {
  if (!(error instanceof ScenarioScopeError)) throw error
}

describe('random bean graphs', () => {
  it('share no scenario bean, and dispose all that was built exactly once, dependents first', async function () {
    this.timeout(60_000)
    const totals = { built: 0, edges: 0 }
    const property = fc.asyncProperty(
      fc.array(beanShape, { minLength: 1, maxLength: 10 }),
      fc.array(scenarioShape, { minLength: 2, maxLength: 4 }),
      async (shapes, runs) => {
        registry.entries.length = 0
        const world = { built: [], clock: 0, disposing: 0 }
        const keys = declareGraph(shapes, world)
        const { root, scenario } = suite()
        const seenBy = new Map()
        const held = []
        for (const [number, { uses, ...details }] of runs.entries()) {
          const visited = new Set()
          const visit = async (reach, holder?) => {
            const node = await Promise.resolve().then(reach).catch(tolerate)
            if (!node) return
            expect(node.disposals, 'a disposed bean was served').to.eql([])
            if (node.scope === 'scenario')
              expect(seenBy.get(node) ?? number, 'shared between scenarios').to.equal(number)
            seenBy.set(node, number)
            if (holder) held.push([holder, node])
            if (visited.has(node)) return
            visited.add(node)
            for (const link of node.links) await visit(link, node)
          }
          await scenario(async (container) => {
            for (const use of uses) await visit(() => container.getAsync(keys[use % keys.length]))
            // A bean that is still starting when its scenario ends is disposed later, which has tests of its own.
            while (root.runtime.starting.size > 0) await tick()
          }, details).catch(tolerate)
          for (const node of world.built)
            if (node.scope === 'scenario') expect(node.disposals, 'outlived its scenario').to.have.length(1)
        }
        await root.close().catch(tolerate)

        for (const node of world.built) expect(node.disposals).to.have.length(1)
        // A holder that outlives its dependency has only a proxy of it, and a prototype's lifetime depends on its owner.
        const lifetimes = ['scenario', 'feature', 'singleton']
        for (const [holder, node] of held) {
          const [outer, inner] = [holder, node].map(({ scope }) => lifetimes.indexOf(scope))
          if (outer === 0 || (outer > 0 && inner >= outer))
            expect(holder.disposals[0], 'dependents first').to.be.below(node.disposals[0])
        }
        totals.built += world.built.length
        totals.edges += held.length
      },
    )
    await stderrOf(() => fc.assert(property, { seed: 20261220, numRuns: Number(process.env.GRAPHS ?? 400) }))
    expect(Math.min(totals.built, totals.edges)).to.be.above(1000)
  })
})
