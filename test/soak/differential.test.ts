// The long version of test/cucumber/differential.test.ts. SEEDS sets its size.
import { differential } from '../support/differential'

describe('random suites with and without --parallel, at length', () => {
  for (let seed = 100; seed < 100 + Number(process.env.SEEDS ?? 30); seed++) {
    for (const version of [12, 13])
      it(`Cucumber ${version}, seed ${seed}`, () => differential({ seed, version, size: 40 }))
  }
})
