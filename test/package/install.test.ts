import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { ROOT } from '../support/helpers'
import { npmInstall, outsideFolder, succeed, tarball } from '../support/installed'
import { filesIn } from '../support/samples'

const TOOLS = ['@cucumber/cucumber@12.9', 'ts-node', 'typescript@6.0', '@types/node@20']

describe('the package', () => {
  const sources = { 'npm pack': tarball, 'a git URL': () => `git+file://${ROOT}` }
  for (const [name, source] of Object.entries(sources)) {
    it(`runs the README's example, type-checked, when installed from ${name}`, async () => {
      const folder = outsideFolder({})
      await npmInstall(folder, [await source(), ...TOOLS])
      await succeed('npx', ['scenario-scope', 'init'], folder)
      for (const [file, code] of Object.entries(filesIn('README.md'))) writeFileSync(join(folder, file), code)
      await succeed('npx', ['tsc'], folder)
      expect((await succeed('npx', ['cucumber-js'], folder)).stdout).to.contain('5 scenarios (5 passed)')
    })
  }

  it('passes publint and are-the-types-wrong', async () => {
    const packed = await tarball()
    expect((await succeed('npx', ['publint', '--strict', '--level', 'warning', packed], ROOT)).stdout).to.contain(
      'All good',
    )
    expect((await succeed('npx', ['attw', packed], ROOT)).stdout).to.contain('No problems found')
  })

  it("has steps that Cucumber's language service finds, as editors do", async () => {
    const folder = outsideFolder({
      'find.mjs': `
        import { ExpressionBuilder } from '@cucumber/language-service'
        import { WasmParserAdapter } from '@cucumber/language-service/wasm'
        import { readFileSync } from 'node:fs'
        const adapter = new WasmParserAdapter('node_modules/@cucumber/language-service/dist')
        await adapter.init()
        const source = { languageName: 'tsx', uri: 'steps.ts', content: readFileSync('steps.ts', 'utf8') }
        const { expressionLinks, errors } = new ExpressionBuilder(adapter).build([source], [{ name: 'colour', regexp: 'red' }])
        const found = expressionLinks.map(({ expression, locationLink }) => [expression.source, locationLink.targetRange.start.line + 1])
        console.log(JSON.stringify({ found, errors }))`,
      'steps.ts': `@Steps()
        export class Paint {
          @Given('I have {int} tins', { timeout: 5 })
          @When(/^I open a tin$/)
          open() {}
          @Then('the wall is {colour}') check(colour: string) {}
        }
        const { When } = stepsWith({ brush })
        When('I paint {int} wall(s)', ({ brush }, count) => {})`,
    })
    await npmInstall(folder, ['--omit=optional', '--ignore-scripts', '@cucumber/language-service@1.7'])
    const { found, errors } = JSON.parse((await succeed('node', ['find.mjs'], folder)).stdout)
    expect(errors).to.eql([])
    expect(found).to.have.deep.members([
      ['I have {int} tins', 3],
      ['^I open a tin$', 4],
      ['the wall is {colour}', 6],
      ['I paint {int} wall(s)', 9],
    ])
  })
})
