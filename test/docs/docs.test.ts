// Every sample in the docs compiles and runs. A page is one project, and each block names its file.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect } from 'chai'
import { parse } from 'yaml'
import { folderWith, ROOT } from '../support/helpers'
import { compile, CUCUMBER, execute, project, scenarios } from '../support/project'
import { filesIn, samplesIn } from '../support/samples'
import { paste } from '../support/trials'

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
          .map((heading) => heading.toLowerCase().replace(/[,.]/g, '').replaceAll(' ', '-'))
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
      for (const workers of /guide|parallel/.test(page) ? ['0', '2'] : ['0']) {
        const output = await node(folder, ...command, '--parallel', workers)
        expect(output).to.match(/([1-9]\d*) scenarios? \(\1 passed\)/)
      }
    })
  }

  it('name every export, and list every page in the README', () => {
    const reference = read('docs/api.md') + read('docs/from-others.md')
    const names = ['', '/playwright', '/pool', '/web', '/tsflow'].flatMap((entry) =>
      Object.keys(require(`cucumber-scenario-scope${entry}`)),
    )
    expect(names.filter((name) => !reference.includes(`\`${name}\``))).to.eql([])
    expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).to.eql([])
  })

  it('have a workflow whose shards run each scenario once, with reports, coverage and the last durations', async () => {
    const { jobs } = parse(read('docs/workflow.yml'))
    const names = Array.from({ length: 8 }, (_, number) => `number ${number}`)
    const shop = project({
      tsNode: true,
      steps: `@Steps() class S { @Given('number {int}') step(number) {} }`,
      feature: scenarios(...names),
      // Or c8 would take the settings of the checkout around this project.
      files: { '.c8rc.json': '{}' },
    })
    const perform = async (job, shard = 0) => {
      const fill = (text) =>
        text.replaceAll('${{ matrix.shard }}', shard).replace('${{ strategy.job-total }}', shards.length)
      const { run, env = {} } = jobs[job].steps.find((step) => /cucumber-js|scenario-scope/.test(step.run))
      const variables = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, fill(String(value))]))
      // Cucumber looks for a plugin from its own folder, where this checkout is not installed.
      const command = fill(run).replace('cucumber-scenario-scope/balance', `file://${ROOT}/dist/balance/index.js`)
      const { code, output } = await paste(shop, command, 12, variables)
      expect(code, output).to.equal(0)
      return output
    }
    const shards = jobs.features.strategy.matrix.shard
    const report = (name) => readFileSync(join(shop.folder, 'reports', name), 'utf8')
    expect((await paste(shop, jobs.plan.steps.find(({ run }) => run).run)).code).to.equal(0)
    for (const isFirst of [true, false]) {
      expect(readFileSync(join(shop.folder, 'cucumber-durations.json'), 'utf8').includes('number 7')).to.equal(!isFirst)
      const ran = []
      for (const shard of shards) {
        await perform('features', shard)
        ran.push(...report(`junit-${shard}.xml`).match(/(?<=<testcase [^>]* name=")[^"]*/g))
        expect(report(`coverage-${shard}/lcov.info`)).to.contain('steps.ts')
      }
      expect(ran.toSorted()).to.eql(names)
      expect(await perform('timings'))
        .to.contain('in 3 shards')
        .and.contain('Saved 8 durations')
    }
    shop.write('cucumber.cjs', `module.exports = { default: { require: ['plain.js'] } }`)
    shop.write('plain.js', `require('@cucumber/cucumber').Given('number {int}', (_) => {})`)
    expect(await perform('shake')).to.contain('No finding')
  })

  it('go from a report of a failed run to a lock and a green run', async () => {
    const page = 'docs/fails-in-ci.md'
    const { 'shop.steps.ts': steps, 'features/shop.feature': feature } = filesIn(page)
    // Shorter waits, once the first run has collided.
    const quick = steps.replace('setTimeout(time)', 'setTimeout(process.env.SLOW ? time : 0)')
    const shop = project({ steps: '', files: { 'steps.js': compile(quick), 'features/shop.feature': feature } })
    const inCi = async () =>
      (await shop.run(['--parallel', '2', '--format', 'html:cucumber.html'], { SLOW: '1' })).stdout
    const [bisect, finding, replay, shake] = samplesIn(page)
      .slice(2)
      .map(({ code }) => code.trim())
    expect(await inCi()).to.contain('2 scenarios (1 failed, 1 passed)')
    expect((await paste(shop, bisect)).stdout).to.contain(`${finding}\nReproduce it with:\n  ${replay}`)
    expect((await paste(shop, replay)).stdout).to.contain('2 scenarios (1 failed)')
    shop.write('features/shop.feature', feature.replaceAll('Scenario:', '@lock:shop-closes\nScenario:'))
    expect(await inCi()).to.contain('2 scenarios (2 passed)')
    expect((await paste(shop, shake)).stdout).to.match(/^No finding.*\nOrders/)
  })
})
