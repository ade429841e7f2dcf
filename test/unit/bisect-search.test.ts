import { expect } from 'chai'
import fc from 'fast-check'
import { findCause } from '../../dist/diagnosis/causes/search'

const upTo = (length) => Array.from({ length }, (_, index) => index)

describe('the bisect search', () => {
  it('finds exactly the scenarios that are needed together, and reports only failing sets on the way', () => {
    const polluterSets = fc.uniqueArray(fc.nat(999), { minLength: 1, maxLength: 4 })
    const property = fc.asyncProperty(polluterSets, async (polluters) => {
      let trials = 0
      const pollutes = (before) => polluters.every((polluter) => before.includes(polluter))
      const cause = await findCause(
        upTo(1000),
        async (before) => (trials++, pollutes(before)),
        (best) => expect(pollutes(best)).to.equal(true),
      )
      expect(cause).to.eql(polluters.toSorted((a, b) => a - b))
      if (polluters.length === 1) expect(trials).to.be.at.most(19)
    })
    return fc.assert(property, { seed: 5, numRuns: 200 })
  })

  it('drops a scenario that was needed only to get past one that cleans up', async () => {
    // 0 pollutes together with 3. 1 would clean up, unless 2 stops it.
    const fails = async (before) =>
      before.includes(0) && before.includes(3) && (!before.includes(1) || before.includes(2))
    expect(await findCause(upTo(4), fails)).to.eql([0, 3])
  })

  it('names nobody when a failure does not repeat, comes and goes, or needs everything', async () => {
    const scripted =
      (...answers) =>
      async () =>
        answers.shift() ?? false
    const trials = [
      scripted(false),
      scripted(true, true, true, false, false),
      scripted(true, false, true, true),
      async (before) => before.length === 20,
    ]
    const lengths = [2, 2, 1, 20]
    for (const [index, trial] of trials.entries())
      expect(await findCause(upTo(lengths[index]), trial)).to.equal(undefined)
  })
})
