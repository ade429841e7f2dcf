// What a newcomer does first: `init`, and the page "Test your own server". Needs Chromium and PostgreSQL's programs.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect } from 'chai'
import { processMark } from '../support/browser'
import { folderWith, ROOT } from '../support/helpers'
import { execute, installation } from '../support/project'
import { filesIn, samplesIn } from '../support/samples'

/** A project in which this package is installed, and `init` has run. */
async function initialized(version, args, files = {}) {
  const { home, node, cli, cucumber } = installation(version)
  const folder = folderWith(files, join(home, 'tmp'))
  if (home === ROOT) {
    mkdirSync(join(folder, 'node_modules'))
    symlinkSync(ROOT, join(folder, 'node_modules/cucumber-scenario-scope'))
  }
  const { env, left } = processMark()
  const succeed = async (...args) => {
    const result = await execute(node, args, folder, env)
    expect([result.code, result.stderr, await left()], result.output).to.eql([0, '', []])
    return result.stdout
  }
  return {
    printed: await succeed(cli, 'init', ...args),
    read: (file) => readFileSync(join(folder, file), 'utf8'),
    write(files) {
      for (const [file, content] of Object.entries<string>(files)) {
        mkdirSync(dirname(join(folder, file)), { recursive: true })
        writeFileSync(join(folder, file), content)
      }
    },
    cucumber: (...args) => succeed(cucumber, ...args),
    compile: () => succeed(require.resolve('typescript/bin/tsc')),
  }
}

describe('the page "Test your own server"', () => {
  const page = 'docs/your-own-server.md'
  const files = filesIn(page)

  it('has under ten lines of support code', () => {
    expect(files['step-definitions/support.ts'].trim().split('\n').length).to.be.below(10)
  })

  for (const version of [12, 13]) {
    it(`leads to a green parallel run on Cucumber ${version}`, async () => {
      // The steps and features come after `init`, which would otherwise take them for an existing suite.
      const project = await initialized(version, [], { 'package.json': '{}' })
      project.write(files)
      if (version === 12) await project.compile()
      const [, , ...args] = samplesIn(page)
        .find(({ language }) => language === 'sh')
        .code.trim()
        .split(' ')
      expect(args).to.eql(['--parallel', '2'])
      // Two of them are the example that `init` wrote.
      expect(await project.cucumber(...args)).to.contain('5 scenarios (5 passed)')
    })
  }
})

describe('init', () => {
  it('--service writes a suite that compiles, and whose reset keeps its scenarios apart', async () => {
    const project = await initialized(12, ['--service'])
    await project.compile()
    expect(await project.cucumber()).to.contain('2 scenarios (2 passed)')
    expect(project.read('reports/cucumber.html')).to.contain('The next scenario starts empty')
  })

  it('--service passes in parallel beside an existing suite, on Cucumber 13', async () => {
    const project = await initialized(13, ['--service'], { 'features/own.feature': '' })
    const args = /npx cucumber-js (.*)/.exec(project.printed)[1].split(' ')
    expect(await project.cucumber(...args, '--parallel', '2')).to.contain('2 scenarios (2 passed)')
    expect(project.read('.scenario-scope/report.html')).to.contain('The next scenario starts empty')
  })

  it('--playwright gives an ES module project a script, a report, and time for a slow step', async () => {
    const manifest = { type: 'module', devDependencies: { 'ts-node': '10', 'playwright-core': '1' } }
    const project = await initialized(12, ['--playwright'], { 'package.json': JSON.stringify(manifest) })
    project.write({
      'features/slow.feature': 'Feature: Slow\nScenario: Slow\n* a slow step\n',
      'step-definitions/slow.ts': `import { Given } from '@cucumber/cucumber'
        Given('a slow step', () => new Promise((resolve) => setTimeout(resolve, 5200)))`,
    })
    expect(JSON.parse(project.read('package.json'))).to.eql({ ...manifest, scripts: { test: 'cucumber-js' } })
    expect(await project.cucumber('--parallel', '2')).to.contain('3 scenarios (3 passed)')
    expect(project.read('reports/cucumber.html')).to.contain('a slow step')
  })

  it('adds its script without replacing one, and keeps the way that package.json was saved', async () => {
    const after = async (text) => (await initialized(12, [], { 'package.json': text })).read('package.json')
    const saved = (scripts, indent = '  ') => `${JSON.stringify({ name: 'shop', scripts }, undefined, indent)}\n`
    const onWindows = (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`
    for (const [before, expected] of [
      [saved({ test: 'echo "Error: no test specified" && exit 1' }), saved({ test: 'cucumber-js' })],
      [saved({ test: 'jest' }, '\t'), saved({ test: 'jest', 'test:features': 'cucumber-js' }, '\t')],
      [onWindows(saved(undefined, '    ')), onWindows(saved({ test: 'cucumber-js' }, '    '))],
      [saved({ e2e: 'cucumber-js' })],
      [saved({ test: 'jest', 'test:features': 'jest features' })],
    ])
      expect(await after(before)).to.equal(expected ?? before)
  })
})
