// Every sample in the docs compiles and runs. A page is one project, and each block names its file.
import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect } from 'chai'
import { folderWith, ROOT } from '../support/helpers'
import { brokenLinks, pagesIn } from '../support/links'
import { compile, CUCUMBER, execute, project } from '../support/project'
import { filesIn, samplesIn } from '../support/samples'
import { paste } from '../support/trials'

const read = (file) => readFileSync(join(ROOT, file), 'utf8')
const PAGES = pagesIn(ROOT)
const TASK_PAGES = PAGES.filter((page) => dirname(page) === 'docs' && !/performance|architecture/.test(page))
// These need an installed package or a server, so test/package and test/examples run their samples.
const RUN_ELSEWHERE = ['docs/guide.md', 'docs/your-own-server.md']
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
    const isFromGuide = ({ file, code }) => !file && page === 'README.md' && read('docs/guide.md').includes(code)
    const own = samples.filter((sample) => !excerpts.includes(sample) && !isFromGuide(sample))

    it(`${page} has links, commands and excerpts that exist`, () => {
      expect(brokenLinks(ROOT, page)).to.eql([])
      for (const [, script] of read(page).matchAll(/npm run ([\w:]+)/g))
        expect(require('../../package.json').scripts).to.have.property(script)
      for (const { file, code } of excerpts) expect(withoutIndentation(read(file))).to.contain(withoutIndentation(code))
      for (const { file, code } of own) expect(file, `this sample names no file:\n${code}`).to.be.a('string')
    })

    // Configuration for other tools runs with those tools, in test/libraries and test/matrix.
    if (RUN_ELSEWHERE.includes(page) || own.every(({ language }) => language === 'js')) continue

    it(`${page} has samples that compile and run`, async () => {
      const tsconfig = JSON.stringify({
        extends: join(ROOT, 'tsconfig.json'),
        compilerOptions: { rootDir: '.' },
        include: ['.'],
      })
      const files = own.map(({ file, code }) => [file, code])
      const folder = folderWith({ ...Object.fromEntries(files), 'tsconfig.json': tsconfig })
      await node(folder, require.resolve('typescript/bin/tsc'))
      if (!own.some(({ language }) => language === 'gherkin')) {
        for (const { file } of own.filter(({ language }) => language === 'ts'))
          await node(folder, '-r', 'ts-node/register', file)
        return
      }
      const command = [CUCUMBER, '--require-module', 'ts-node/register', '--require', '**/*.ts']
      for (const workers of page.includes('parallel') ? ['0', '2'] : ['0']) {
        const output = await node(folder, ...command, '--parallel', workers)
        expect(output).to.match(/([1-9]\d*) scenarios? \(\1 passed\)/)
      }
    })
  }

  it("name every export, and list every page in the README or the reference's index", () => {
    const reference = read('docs/reference/api.md') + read('docs/reference/from-others.md')
    const names = ['', '/playwright', '/pool', '/postgres', '/service', '/web', '/tsflow'].flatMap((entry) =>
      Object.keys(require(`cucumber-scenario-scope${entry}`)),
    )
    expect(names.filter((name) => !reference.includes(`\`${name}\``))).to.eql([])
    const lists = read('README.md') + read('docs/reference/README.md').replaceAll('](', '](docs/reference/')
    expect(PAGES.filter((page) => page !== 'README.md' && !lists.includes(`(${page})`))).to.eql([])
  })

  it('keep the task pages under 8,000 words, counted with their samples as by wc -w', () => {
    expect(TASK_PAGES).to.include('docs/guide.md')
    expect(TASK_PAGES.flatMap((page) => read(page).match(/\S+/g)).length).to.be.below(8000)
  })

  it('teach the scope worker on the task pages, and not its other name', () => {
    expect(['README.md', ...TASK_PAGES].filter((page) => /singleton/i.test(read(page)))).to.eql([])
  })

  it("show the guide's failure in the README", () => {
    const failure = (page) => samplesIn(page).find(({ language }) => language === 'text').code
    expect(failure('README.md')).to.equal(failure('docs/guide.md'))
  })

  it('go from a report of a failed run to a lock and a green run', async () => {
    const page = 'docs/fails-in-ci.md'
    const { 'shop.steps.ts': steps, 'features/shop.feature': feature } = filesIn(page)
    // In place of the waits, the first run has the two scenarios wait for each other, so that they collide at any speed.
    const meeting = `
      async function meet(time) { while (process.env.MEET && !existsSync(time === 700 ? 'closed.txt' : 'met')) await setTimeout(20) }
      After(({ result }) => void (result.status === 'FAILED' && writeFileSync('met', '')))`
    const quick =
      steps.replace('setTimeout(time))', 'meet(time))').replace("ms pass',", "ms pass', { timeout: -1 },") + meeting
    const shop = project({ steps: '', files: { 'steps.js': compile(quick), 'features/shop.feature': feature } })
    const inCi = async (env = {}) => (await shop.run(['--parallel', '2', '--format', 'html:cucumber.html'], env)).stdout
    const [bisect, finding, replay, shake] = samplesIn(page)
      .slice(2)
      .map(({ code }) => code.trim())
    expect(await inCi({ MEET: 'true' })).to.contain('2 scenarios (1 failed, 1 passed)')
    // The steps are compiled here, and Cucumber adds a diff to the error.
    const found = (await paste(shop, bisect)).stdout
      .replace(/steps\.js:\d+/, 'shop.steps.ts:10')
      .replace(/^ {8}.*\n/gm, '')
    expect(found).to.contain(finding).and.contain(`Reproduce it with:\n  ${replay}`)
    expect((await paste(shop, replay)).stdout).to.contain('2 scenarios (1 failed)')
    const tagged = feature
      .replace('Scenario: S', '@lock:shop-closes\n$&')
      .replace('Scenario: B', '@read-lock:shop-closes\n$&')
    shop.write('features/shop.feature', tagged)
    expect(await inCi()).to.contain('2 scenarios (2 passed)')
    expect((await paste(shop, shake)).stdout).to.match(/^No finding.*\nOrders/)
  })
})
