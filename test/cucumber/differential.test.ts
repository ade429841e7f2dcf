import { differential } from '../support/differential'

describe('a random suite', () => {
  for (const [seed, version] of [12, 13, 13, 12, 13, 12].entries()) {
    it(`ends alike with and without --parallel (Cucumber ${version}, seed ${seed})`, () =>
      differential({ seed, version, size: 24 }))
  }
})
