// The long version of test/cucumber/chaos.test.ts. SEEDS sets its size.
import { chaos } from '../support/chaos'

describe('random trouble, at length', () => {
  for (let seed = 100; seed < 100 + Number(process.env.SEEDS ?? 30); seed++) {
    for (const version of [12, 13]) it(`Cucumber ${version}, seed ${seed}`, () => chaos({ seed, version, size: 60 }))
  }
})
