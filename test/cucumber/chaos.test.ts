import { chaos } from '../support/chaos'

describe('random trouble in the life of scenarios', () => {
  for (const [seed, version] of [12, 13, 12, 13, 13, 12].entries()) {
    it(`fails only its own scenario, and all is disposed once (Cucumber ${version}, seed ${seed})`, () =>
      chaos({ seed, version, size: 16 }))
  }
})
