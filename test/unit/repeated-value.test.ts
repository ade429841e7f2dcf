import { isDeepStrictEqual } from 'node:util'
import { expect } from 'chai'
import fc from 'fast-check'
import { firstRepeat } from '../../dist/integrations/pool/repeated-value'

describe('a value that a pool lists twice', () => {
  it('is the one that comparing every pair finds', () => {
    const small = {
      key: fc.constantFrom('a', 'b'),
      values: [fc.constantFrom(0, 1, '1', null, NaN)],
      maxDepth: 2,
      maxKeys: 2,
    }
    const value = fc.anything({ ...small, withMap: true, withSet: true, withDate: true, withTypedArray: true })
    const lists = fc.array(value.map((inner) => ({ inner })))
    fc.assert(
      fc.property(lists, fc.nat(), (list, place) => {
        const values = [...list, ...structuredClone(list.slice(place % 20, (place % 20) + 1))]
        const firstOf = (value) => values.findIndex((other) => isDeepStrictEqual(other, value))
        const later = values.findIndex((value, index) => firstOf(value) < index)
        expect(firstRepeat(values)).to.eql(later < 0 ? undefined : [firstOf(values[later]), later])
      }),
      { seed: 1, numRuns: 300 },
    )
  })

  it('is found whatever the order of its keys, and through a cycle', () => {
    const cyclic = (value = {}) => Object.assign(value, { self: value })
    expect(firstRepeat([{ a: 1, b: 2 }, 'x', { b: 2, a: 1 }])).to.eql([0, 2])
    expect(firstRepeat([cyclic({ a: 1 }), cyclic(), cyclic()])).to.eql([1, 2])
    const team = []
    team.push({ name: 'Ada', of: { team } }, { name: 'Bo', of: { team } }, { name: 'Ada', of: { team } })
    expect(firstRepeat(team)).to.eql([0, 2])
  })

  it('is an instance or a function only if it is the same one', () => {
    class Account {}
    const account = new Account()
    expect(firstRepeat([account, new Account(), { logIn() {} }, { logIn() {} }, 1, '1', '#0'])).to.equal(undefined)
    expect(firstRepeat([account, 1, account])).to.eql([0, 2])
  })
})
