// Every sample in the docs compiles and runs. A page is one project, and each block names its file.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect } from 'chai'
import { parse } from 'yaml'
import { folderWith, ROOT } from '../support/helpers'
import { CUCUMBER, execute, project, scenarios } from '../support/project'
import { samplesIn } from '../support/samples'

const read = (file) => readFileSync(join(ROOT, file), 'utf8')
const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
]
const withoutIndentation = (code) => code.replace(/^ +/gm, '')

async function node(folder, ...args) {
  const { code, output } = await execute(process.execPath, args, folder)
  expect(code, output).to.equal(0)
  return output
}

describe('the docs', () => {
  for (const page of PAGES) {
    const samples = samplesIn(page).filter(({ language }) => !['text', 'sh', 'mermaid'].includes(language))
    const excerpts = samples.filter(({ file }) => file?.startsWith('examples/'))
    const own = samples.filter((sample) => !excerpts.includes(sample))

    it(`${page} has links, commands and excerpts that exist`, () => {
      for (const [, target, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
        const file = target ? join(dirname(page), target) : page
        expect(existsSync(join(ROOT, file)), file).to.equal(true)
        if (!anchor) continue
        const headings = read(file)
          .match(/(?<=^#+ ).*/gm)
          .map((heading) => heading.toLowerCase().replaceAll(',', '').replaceAll(' ', '-'))
        expect(headings, file).to.include(anchor)
      }
      for (const [, script] of read(page).matchAll(/npm run ([\w:]+)/g))
        expect(require('../../package.json').scripts).to.have.property(script)
      for (const { file, code } of excerpts) expect(withoutIndentation(read(file))).to.contain(withoutIndentation(code))
      for (const { file, code } of own) expect(file, `this sample names no file:\n${code}`).to.be.a('string')
    })

    // Configuration for other tools runs with those tools, in test/libraries and test/matrix.
    if (own.every(({ language }) => language === 'js')) continue

    it(`${page} has samples that compile and run`, async () => {
      const tsconfig = JSON.stringify({
        extends: join(ROOT, 'tsconfig.json'),
        compilerOptions: { rootDir: '.' },
        include: ['.'],
      })
      // The README's own configuration needs an installed package, and runs in test/package.
      const files = own.filter(({ file }) => file !== 'cucumber.cjs').map(({ file, code }) => [file, code])
      const folder = folderWith({ ...Object.fromEntries(files), 'tsconfig.json': tsconfig })
      await node(folder, require.resolve('typescript/bin/tsc'))
      if (!own.some(({ language }) => language === 'gherkin')) {
        for (const { file } of own.filter(({ language }) => language === 'ts'))
          await node(folder, '-r', 'ts-node/register', file)
        return
      }
      const command = [CUCUMBER, '--require-module', 'ts-node/register', '--require', '**/*.ts']
      for (const workers of read(page).includes('cucumber-js --parallel') ? ['0', '2'] : ['0']) {
        const output = await node(folder, ...command, '--parallel', workers)
        expect(output).to.match(/([1-9]\d*) scenarios? \(\1 passed\)/)
      }
    })
  }

  it('name every export, and list every page in the README', () => {
    const reference = read('docs/api.md') + read('docs/errors.md') + read('docs/from-tsflow.md')
    const names = ['', '/pool', '/web', '/tsflow'].flatMap((entry) =>
      Object.keys(require(`cucumber-scenario-scope${entry}`)),
    )
    expect(names.filter((name) => !reference.includes(`\`${name}\``))).to.eql([])
    expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).to.eql([])
  })

  it('have a workflow whose shards together run each scenario once, with reports and coverage', async () => {
    const { strategy, steps } = parse(read('docs/workflow.yml')).jobs.features
    const { run, env } = steps.find(({ name }) => name === 'Run one shard')
    const names = Array.from({ length: 8 }, (_, number) => `number ${number}`)
    const { folder } = project({
      tsNode: true,
      steps: `@Steps() class S { @Given('number {int}') step(number) {} }`,
      feature: scenarios(...names),
      // Or c8 would take the settings of the checkout around this project.
      files: { '.c8rc.json': '{}' },
    })
    const report = (name) => readFileSync(join(folder, 'reports', name), 'utf8')
    const ran = []
    for (const shard of strategy.matrix.shard) {
      const command = run
        .replace('${{ matrix.shard }}', shard)
        .replace('${{ strategy.job-total }}', strategy.matrix.shard.length)
      const { code, output } = await execute('sh', ['-c', command], folder, env)
      expect(code, output).to.equal(0)
      ran.push(...report('junit.xml').match(/(?<=<testcase [^>]* name=")[^"]*/g))
      expect([report('cucumber.html').includes(ran.at(-1)), report('coverage/lcov.info').includes('steps.ts')]).to.eql([
        true,
        true,
      ])
    }
    expect(ran.toSorted()).to.eql(names)
  })
})
