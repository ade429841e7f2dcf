import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { expect } from 'chai'
import { folderWith, ROOT } from '../support/helpers'
import { npmInstall, outsideFolder, succeed, tarball } from '../support/installed'
import { brokenLinks, pagesIn } from '../support/links'

describe('the package', () => {
  it('has the README, the changelog and the manual, with links that work', async () => {
    const folder = folderWith({})
    execFileSync('tar', ['-xzf', await tarball(), '-C', folder])
    const unpacked = join(folder, 'package')
    expect(pagesIn(unpacked)).to.have.members(pagesIn(ROOT))
    expect(pagesIn(unpacked).flatMap((page) => brokenLinks(unpacked, page))).to.eql([])
  })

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
        When('I paint {int} wall(s)', ({ brush }, count) => {})
        const painter = defineParameterType({ name: 'painter', regexp: /Ada/, inject: [StoryContext], transformer })
        const room = defineParameterType({ inject: [house], name: 'room', transformer, regexp: /hall/ })
        When('{painter} paints the {room}', { lock: 'ladder' }, (_, painter, room) => {})`,
    })
    await npmInstall(folder, ['--omit=optional', '--ignore-scripts', '@cucumber/language-service@1.7'])
    const { found, errors } = JSON.parse((await succeed('node', ['find.mjs'], folder)).stdout)
    expect(errors).to.eql([])
    expect(found).to.have.deep.members([
      ['I have {int} tins', 3],
      ['^I open a tin$', 4],
      ['the wall is {colour}', 6],
      ['I paint {int} wall(s)', 9],
      ['{painter} paints the {room}', 12],
    ])
  })
})
