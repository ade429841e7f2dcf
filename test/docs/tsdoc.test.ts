// Every `@example` that an editor shows compiles, each as a module of its own.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { folderWith, ROOT } from '../support/helpers'
import { execute } from '../support/project'

const MAIN_NAMES =
  'stepsWith defineBean defineParameterType eventually StoryContext Scenario Steps Given Component configure override definePool'

function examplesIn(file) {
  const source = readFileSync(join(ROOT, 'src', file), 'utf8')
  return Array.from(source.matchAll(/^ *\* @example\b([^]*?)\*\/\n\s*(.*)/gm), ([, comment, declaration], index) => {
    const blocks = comment.replace(/^ *\* ?/gm, '').matchAll(/^```ts\n([^]*?)^```$/gm)
    return {
      file: `${file.replace(/\.ts$/, '')}-${index + 1}.mts`,
      name: /(?:function|class) (\w+)/.exec(declaration)?.[1],
      code: Array.from(blocks, ([, code]) => code).join(''),
    }
  })
}

describe('the examples in TSDoc', () => {
  const examples = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .flatMap(examplesIn)

  it('cover the main names', () => {
    expect(examples.map(({ name }) => name)).to.include.members(MAIN_NAMES.split(' '))
  })

  it('compile', async () => {
    for (const { file, code } of examples) expect(code, `${file} has no block of ts`).not.to.equal('')
    const tsconfig = { extends: join(ROOT, 'tsconfig.json'), compilerOptions: { rootDir: '.' }, include: ['.'] }
    const folder = folderWith({
      ...Object.fromEntries(examples.map(({ file, code }) => [file, code])),
      'tsconfig.json': JSON.stringify(tsconfig),
    })
    const { code, output } = await execute(process.execPath, [require.resolve('typescript/bin/tsc')], folder)
    expect(code, output).to.equal(0)
  })
})
