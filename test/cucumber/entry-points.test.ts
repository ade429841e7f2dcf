import { cpSync, readFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect } from 'chai'
import { folderWith, ROOT } from '../support/helpers'
import { execute, project, scenarios } from '../support/project'

const evaluate = async (source, folder = ROOT, ...flags) => {
  const { stdout, stderr } = await execute(process.execPath, [...flags, '-e', source], folder)
  expect(stderr).to.equal('')
  return JSON.parse(stdout)
}

function copyPackage(folder) {
  const target = join(folder, 'node_modules/cucumber-scenario-scope')
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(target, name), { recursive: true })
  return target
}

describe('the entry points', () => {
  it('load one bundle from the main one, and no package that Cucumber does not', async () => {
    const loaded = await evaluate(`
      require('@cucumber/cucumber')
      const before = new Set(Object.keys(require.cache))
      require('cucumber-scenario-scope').createContainer()
      console.log(JSON.stringify(Object.keys(require.cache).filter((file) => !before.has(file))))`)
    expect(loaded.map((file) => file.replace(/.*\/(node_modules|dist)\//, ''))).to.have.members([
      'index.js',
      'standalone.js',
      'bundle/core.js',
    ])
  })

  it('map a frame in the bundle to its source', async () => {
    const source = `try { require('cucumber-scenario-scope').createContainer().get(class Unknown {}) }
      catch (error) { console.log(JSON.stringify(error.stack)) }`
    const [, file, line] = /\((.*):(\d+):\d+\)/.exec(await evaluate(source, ROOT, '--enable-source-maps'))
    expect(file).to.equal(join(ROOT, 'src/container/plan/lookup.ts'))
    expect(readFileSync(file, 'utf8').split('\n')[line - 1]).to.contain('MissingBeanError(')
  })

  it('give import and require the same names and the same objects', async () => {
    const source = `
      import { createRequire } from 'node:module'
      import * as tsflow from 'cucumber-scenario-scope/tsflow'
      const require = createRequire(process.cwd() + '/')
      const modules = { '/tsflow': tsflow }
      for (const entry of ['', '/container', '/pool', '/web']) modules[entry] = await import('cucumber-scenario-scope' + entry)
      console.log(JSON.stringify(Object.entries(modules).map(([entry, imported]) =>
        Object.entries(require('cucumber-scenario-scope' + entry)).filter(([name, value]) => imported[name] !== value))))`
    expect(await evaluate(source, ROOT, '--input-type=module')).to.eql([[], [], [], [], []])
  })

  it('serve /container, /pool and /web with Cucumber absent', async () => {
    const folder = folderWith({ 'a.yaml': 'greeting: hello' }, tmpdir())
    copyPackage(folder)
    for (const name of Object.keys(require('../../package.json').dependencies)) {
      cpSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), { recursive: true })
    }
    const source = `
      const { createContainer, override, ScenarioScope, token, value } = require('cucumber-scenario-scope/container')
      require('cucumber-scenario-scope/web')
      const WORD = token('word')
      require('cucumber-scenario-scope/pool').definePool({ provide: WORD, inject: [value('greeting')], create: (word) => word })
      override(WORD, { useValue: 'fake' }, { tags: '@fake' })
      const root = createContainer({ properties: 'a.yaml' })
      const read = (tags) => root.get(ScenarioScope).run((scenario) => scenario.getAsync(WORD), { tags })
      read([]).then(async (real) => console.log(JSON.stringify([real, await read(['@fake'])]))).finally(() => root.close())`
    expect(await evaluate(source, folder)).to.eql(['hello', 'fake'])
  })

  it('name a second copy of the library', async () => {
    const { folder, run } = project({
      steps: `require('./node_modules/cucumber-scenario-scope')`,
      feature: scenarios('a step'),
    })
    const copy = copyPackage(folder)
    const { code, stderr } = await run()
    expect(code).to.equal(1)
    expect(stderr).to.contain(
      `There are two copies of cucumber-scenario-scope, each with its own beans: ${ROOT} and ${copy}.`,
    )
  })

  it('name a second copy of Cucumber', async () => {
    const { folder, node } = project({ steps: '', feature: scenarios('a step') })
    const copy = join(folder, 'node_modules/@cucumber/cucumber')
    cpSync(join(ROOT, 'node_modules/@cucumber/cucumber'), copy, { recursive: true })
    const { code, stderr } = await node([join(copy, 'bin/cucumber.js')])
    expect(code).to.equal(1)
    expect(stderr).to.contain(`There are two copies of @cucumber/cucumber. The one in ${copy} is running, but`)
  })

  it("pass the project's own feature suite in parallel, with the audit in fail mode", async () => {
    const args = ['cucumber-js', '--parallel', '2', '--order', 'random:1']
    const { code, stdout, stderr } = await execute('npx', args, ROOT, { SCENARIO_SCOPE_AUDIT: 'fail' })
    expect([code, stderr.replace(/^Random order.*\n/, '')]).to.eql([0, ''])
    expect(stdout).to.contain('34 scenarios (34 passed)')
  })
})
