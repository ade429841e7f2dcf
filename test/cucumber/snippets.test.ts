import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { ROOT } from '../support/helpers'
import { compile, project, scenarios } from '../support/project'

describe('snippets', () => {
  it('compile under strict checks and report pending, whatever the step says', async () => {
    const steps = [
      ...[
        'I pay 12 for "tea" and 1.5 for "milk"',
        'I pay 1',
        'I pay 1!',
        'a table\n|a|',
        'a text\n"""\nx\n"""',
        'a first class seat',
      ],
      ...[
        `it's "unclosed`,
        'a `template` ${here} */ 100%',
        'either/or (maybe) {braces}',
        'C:\\temp\\ and C:\\5 and \\(x)',
        'a\ttab',
      ],
      ...[
        'я плачу 5 рублей',
        '我有 3 个苹果',
        'لدي تفاحة',
        '🍎 🍏',
        '!!!',
        '3rd time',
        'constructor',
        'then',
        'to string',
      ],
    ]
    const types = `cucumber.defineParameterType({ name: 'class', regexp: /first class/ })`
    const { folder, run, node } = project({ steps: types, feature: scenarios(...steps) })
    const { stdout } = await run([
      '--format',
      'snippets',
      '--format-options',
      JSON.stringify({ snippetSyntax: join(ROOT, 'dist/snippets.js') }),
    ])
    expect(stdout).to.contain(
      "@Given('I pay {int} for {string} and {float} for {string}')\niPayIntForStringAndFloatForString(int: number, string: string, float: number, string2: string) {",
    )
    expect(stdout)
      .to.contain("aTable(dataTable: import('@cucumber/cucumber').DataTable)")
      .and.contain('aClassSeat(classValue: unknown)')
      .and.contain('яПлачуIntРублей(')

    const source = `import { Given, Steps } from 'cucumber-scenario-scope'\n@Steps()\nexport class Pasted {\n${stdout}}`
    writeFileSync(join(folder, 'pasted.ts'), source)
    writeFileSync(
      join(folder, 'tsconfig.json'),
      JSON.stringify({
        extends: join(ROOT, 'tsconfig.json'),
        compilerOptions: { rootDir: '.' },
        include: ['pasted.ts'],
      }),
    )
    expect((await node([require.resolve('typescript/bin/tsc')])).output).to.equal('')
    writeFileSync(join(folder, 'pasted.js'), compile(source))
    expect((await run(['--require', 'pasted.js'])).statuses).to.eql(steps.map(() => 'PENDING'))
  })
})
