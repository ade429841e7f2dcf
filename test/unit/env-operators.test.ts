import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect } from 'chai'
import { createContainer, value } from 'cucumber-scenario-scope/container'
import fc from 'fast-check'
import { folderWith, stderrOf } from '../support/helpers'
import { load } from '../support/properties'

const read = (line, name = 'V') => load({ '.env': `EMPTY=\nSET=yes\n${line}` }).read(value(name))

describe('a .env file', () => {
  it('means by its operators what sh means', () => {
    const { text } = fc.letrec((tie) => ({
      text: fc
        .array(
          fc.oneof(
            { maxDepth: 3 },
            fc.constantFrom('a', '3000', 'http://shop.test', '-', ':', '?', '+', '='),
            tie('placeholder'),
          ),
          { maxLength: 3 },
        )
        .map((parts) => parts.join('')),
      placeholder: fc
        .tuple(fc.constantFrom('EMPTY', 'SET', 'UNSET'), fc.constantFrom(':-', '-', ':+', '+', ':?', '?'), tie('text'))
        .map(([name, operator, word]) => `\${${name}${operator}${word}}`),
    }))
    fc.assert(
      fc.property(text, fc.constantFrom('', '"'), (typed, quote) => {
        const line = `V=${quote}${typed}${quote}`
        const shell = spawnSync('sh', ['-c', `EMPTY=\nSET=yes\n${line}\nprintf %s "$V"`], { encoding: 'utf8' })
        if (shell.status === 0) expect(read(line), line).to.equal(shell.stdout)
        else expect(() => read(line), line).to.throw(/needs (UNSET|EMPTY), which is (not set|empty)/)
      }),
      { seed: 1, numRuns: 300 },
    )
  })

  for (const [line, expected] of Object.entries({
    'V=${UNSET:=3000}': '3000',
    'V=${EMPTY=3000}': '',
    'V=${UNSET:80}': '80',
    'base-url=here\nV=${base-url}': 'here',
    'BASE-URL=here\nV=${BASE-URL:there}': 'here',
    'V=${base-url:there}': 'there',
    'V="\\\\server\\share"': '\\\\server\\share',
    'V="\\\\\\\\server\\\\share"': '\\\\server\\share',
    'V="Shop" <post@shop.test> # sender': '"Shop" <post@shop.test>',
    'V=$SET': '$SET',
  }))
    it(`reads ${JSON.stringify(line)}`, () => expect(read(line)).to.equal(expected))

  it('gives the message of a required variable, and warns of a # that may be a comment', async () => {
    expect(() => read('V=${UNSET:?give it}')).to.throw(/needs UNSET, which is not set: give it/)
    expect(await stderrOf(() => expect(read('V=# fill in')).to.equal('# fill in'))).to.contain(
      'dotenv takes it for a comment',
    )
  })

  it('leaves placeholders in other formats as they are', () => {
    expect(load({ 'a.yaml': 'v: ${UNSET:-x}' }).read(value('v'))).to.equal('-x')
  })

  it('may be optional, as may any format', () => {
    const folder = folderWith({ '.env': 'A=1\nB=1', 'b.yaml': 'B: 2' })
    const [env, ...others] = ['.env', '.env.local', 'b.yaml', 'c.json'].map((name) => join(folder, name))
    const root = createContainer({ properties: [env, ...others.map((path) => `optional:${path}`)] })
    expect([root.get(value('A')), root.get(value('B'))]).to.eql(['1', 2])
  })
})
