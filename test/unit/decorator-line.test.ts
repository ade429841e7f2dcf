import { join } from 'node:path'
import { expect } from 'chai'
import { decoratorLine } from '../../dist/platform/source/decorator-line'
import { folderWith } from '../support/helpers'

describe("a decorator's line", () => {
  const source = [
    '@Steps() class CheckoutBase { @Before() open() {} }',
    '@Steps()',
    'export class Checkout<T> {',
    '  @Before() first() { this.open() }',
    '  @before()',
    '\topen() {}',
    "  @Given('one')",
    "  @Given('two')",
    '  @Given(',
    "    'three',",
    '  )',
    '  async stacked<U>() {}',
    "  @Given('it\\'s') escaped() {}",
    '  @Inject(Till) till!: Till',
    '}',
  ].join('\n')
  const folder = folderWith({ 'steps.ts': source, 'steps.js': source })
  const line = (decorator, member, text?, { reported = 99, file = 'steps.ts', className = 'Checkout' } = {}) =>
    decoratorLine(join(folder, file), reported, { decorator, className, member, text })

  it('is found in the source when the stack has a wrong one', () => {
    expect([line('@Steps'), line('@Before', 'first'), line('@Before', 'open'), line('@Inject', 'till')]).to.eql([
      2, 4, 5, 14,
    ])
    expect(['one', 'two', 'three'].map((text) => line('@Given', 'stacked', text))).to.eql([7, 8, 9])
    expect([line('@Given', 'escaped', "it's"), line('@Given', 'stacked', 'three', { reported: 7 })]).to.eql([13, 9])
  })

  it("is the stack's when that holds the decorator, or when the source cannot tell", () => {
    expect([
      line('@Before', 'open', undefined, { reported: 4 }),
      line('@Given', 'stacked', "it's", { reported: 7 }),
    ]).to.eql([4, 7])
    const elsewhere = [{ file: 'steps.js' }, { file: 'absent.ts' }, { className: 'Check' }]
    expect([
      line('@After', 'open'),
      line('@Before', 'absent'),
      ...elsewhere.map((where) => line('@Before', 'open', '', where)),
    ]).to.eql([99, 99, 99, 99, 99])
  })
})
