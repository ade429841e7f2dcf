// ts-node compiles the unit tests with legacy decorators and metadata. This runs them again with standard ones.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { compileFunction } from 'node:vm'
import { compile } from '../support/project'

describe('with standard decorators and no metadata', () => {
  for (const name of ['injection', 'lifecycle', 'configuration', 'scopes', 'overrides']) {
    const filename = join(__dirname, `${name}.test.ts`)
    const code = compile(readFileSync(filename, 'utf8'), { experimentalDecorators: false })
    compileFunction(code, ['require', 'exports'], { filename })(require, {})
  }
})
