import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { folderWith } from '../support/helpers'
import { CLI, execute, project } from '../support/project'

describe('scenario-scope', () => {
  const command = (folder, ...args) => execute(process.execPath, [CLI, ...args], folder)

  it('prints help, and refuses wrong usage with exit code 2', async () => {
    const folder = folderWith({})
    const help = await command(folder, 'graph', '--help')
    expect([help.code, help.stdout.split('\n')[0]]).to.eql([0, 'Usage: scenario-scope <command> [options]'])
    const wrong = [
      [[], 'A command is missing.'],
      [['toString'], 'There is no command "toString".'],
      [['init', '--playwright', '--service'], 'Fix: choose one of them.'],
      [['init', 'here'], 'init takes no arguments but --classes'],
      [['check', '--tagz', '@a'], "unknown option '--tagz'"],
      [['check', '-p'], 'The option -p needs a value.'],
      [['graph', '-fdot'], 'There is no format "dot".'],
      [['check'], 'The support code declares no beans.'],
      [['check', '--config', 'absent.cjs'], 'absent.cjs'],
    ]
    for (const [args, message] of wrong) {
      const { code, stderr } = await command(folder, ...args)
      expect([code, stderr.includes(message)], stderr).to.eql([2, true])
    }
  })

  const shop = project({
    tsNode: true,
    steps: `
      @Component({ eager: true, inject: [StoryContext, value('port')] }) class Till { constructor(story, port) { record('built') } }
      @Component({ scope: 'scenario' }) class Page {}
      @Component({ scope: 'prototype', name: 'a"]<b>\\n', inject: [Page] }) class Widget {}
      @Steps({ inject: [Till, provider(Widget), lazy(() => Page)] }) class Checkout {}`,
    files: {
      'ci.cjs': `const base = require('./cucumber.cjs').default; module.exports = { default: {}, ci: { ...base, worldParameters: { port: 1 } } }`,
    },
  })
  const CI = ['--config=ci.cjs', '-p', 'ci']

  it("checks the project's own configuration and profile without building a bean", async () => {
    const passed = await shop.node([CLI, 'check', ...CI])
    expect([passed.code, passed.stdout, passed.events]).to.eql([0, 'The start-up check passed: 5 beans.\n', []])
    const failed = await shop.node([CLI, 'check'])
    expect(failed.code).to.equal(1)
    expect(failed.stderr).to.contain('The property port is not set, but Checkout -> Till (steps.ts:2) needs it.')
  })

  it('prints the graph as text, Mermaid and JSON, with names kept as text', async () => {
    const graph = async (...args) => (await shop.node([CLI, 'graph', ...CI, ...args])).stdout
    const widget = String.raw`Widget("a\"]<b>\n")`
    expect((await graph()).split('\n')).to.eql([
      ...[
        'StoryContext [scenario] built in',
        'Till [singleton] steps.ts:2',
        '  -> StoryContext (proxy)',
        'Page [scenario] steps.ts:3',
      ],
      ...[`${widget} [prototype] steps.ts:4`, '  -> Page (direct or proxy)'],
      ...['Checkout [scenario] steps.ts:5', '  -> Till', `  -> ${widget} (provider)`, '  -> Page (lazy)', ''],
    ])
    expect((await graph('--format', 'mermaid')).split('\n  ')).to.include.members([
      'flowchart LR',
      'bean4["Widget#40;#34;a#92;#34;#93;#60;b#62;#92;n#34;#41;<br>prototype"]',
      'bean2 -. proxy .-> bean1',
      'bean5 --> bean2',
    ])
    expect(JSON.parse(await graph('--format', 'json')).beans[1]).to.eql({
      ...{ id: 'bean2', label: 'Till', scope: 'singleton', location: 'steps.ts:2' },
      dependencies: [{ id: 'bean1', label: 'StoryContext', via: 'proxy' }],
    })
  })

  it('passes a suite with steps and no beans, whatever the arguments, and keeps its output off stdout', async () => {
    const plain = project({
      register: false,
      imports: '',
      steps: `console.log('loading'); require('pino')().info('logging'); cucumber.Given('a step', () => {})`,
    })
    const args = ['--tags', '@a', '-bp', 'default', '--parallel', '2', 'features']
    const checked = await plain.cli(['check', '--format', 'progress', ...args])
    expect([checked.code, checked.stdout]).to.eql([0, 'The start-up check passed: 0 beans.\n'])
    const { stdout, stderr } = await plain.cli(['graph', '--format', 'json', ...args])
    expect([JSON.parse(stdout), stderr.match(/loading|logging/g)]).to.eql([{ beans: [] }, ['loading', 'logging']])
  })

  it('keeps its example out of the way of a suite or a build that is there', async () => {
    for (const files of [
      { 'features/a.feature': '' },
      { 'package.json': '{ "scripts": { "test": "cucumber-js specs -r steps" } }' },
      { 'tsconfig.json': '{ "compilerOptions": { "rootDir": "src" } }' },
    ]) {
      const folder = folderWith(files)
      const created = (await command(folder, 'init')).stdout.match(/(?<=^created ).*/gm)
      expect(created.filter((file) => !/^(\.scenario-scope\/|package.json)/.test(file))).to.eql([
        'cucumber.scenario-scope.cjs',
      ])
      expect((await command(folder, 'init')).stdout).to.contain('Nothing was written.')
    }
  })

  it('proposes a Cucumber that starts on this Node', async () => {
    for (const [node, cucumber] of [
      [22, 13],
      [23, 12],
      [25, 12],
      [26, 13],
    ]) {
      const folder = folderWith({
        'node.cjs': `Object.defineProperty(process.versions, 'node', { value: '${node}.0.0' })`,
      })
      const { stdout } = await execute(process.execPath, ['-r', './node.cjs', CLI, 'init'], folder)
      expect(stdout).to.contain(`@cucumber/cucumber@${cucumber} `)
    }
  })

  it('sets up an empty folder once', async () => {
    const folder = folderWith({})
    const { code, stdout } = await command(folder, 'init')
    expect([code, stdout.match(/^created/gm).length]).to.eql([0, 5])
    expect(stdout).to.match(
      /npm install -D cucumber-scenario-scope @cucumber\/cucumber@1\d ts-node typescript@6.0 @types\/node@\d+\n {2}npx cucumber-js\n/,
    )
    expect((await command(folder, 'init')).stdout).to.contain('Nothing was written.')
  })

  it('sets only the compiler options that the example needs, and finds the manager of a workspace', async () => {
    const optionsAfter = async (loader, ...args) => {
      const manifest = JSON.stringify({ devDependencies: { [loader]: '1' } })
      const folder = join(folderWith({ 'yarn.lock': '', 'suite/package.json': manifest }), 'suite')
      expect((await command(folder, 'init', ...args)).stdout).to.contain('\n  yarn cucumber-js\n')
      const tsconfig = JSON.parse(readFileSync(join(folder, 'tsconfig.json'), 'utf8'))
      return [tsconfig.compilerOptions.experimentalDecorators, tsconfig['ts-node']?.transpileOnly]
    }
    expect([
      await optionsAfter('ts-node'),
      await optionsAfter('ts-node', '--classes'),
      await optionsAfter('tsx', '--classes'),
    ]).to.eql([
      [undefined, true],
      [true, true],
      [undefined, undefined],
    ])
  })

  it("follows a project's module system, loader and package manager, and overwrites nothing", async () => {
    const files = {
      'package.json': `\ufeff${JSON.stringify({ type: 'module', devDependencies: { typescript: '^7.0.0', 'ts-node': '10' } })}`,
      ...{
        'tsconfig.json': '{}',
        'cucumber.yaml': 'default: {}',
        'pnpm-lock.yaml': '',
        'features/scenario-scope.feature': 'mine',
      },
    }
    const folder = folderWith(files)
    const { stdout } = await command(folder, 'init')
    const read = (name) => readFileSync(join(folder, name), 'utf8')
    for (const [name, content] of Object.entries(files)) expect(read(name)).to.equal(content)
    expect(stdout)
      .to.match(/pnpm add -D cucumber-scenario-scope \S+ tsx @types/)
      .and.contain('pnpm exec cucumber-js --config cucumber.scenario-scope.cjs')
    expect(read('cucumber.scenario-scope.cjs')).to.contain(
      "import: ['.scenario-scope/register.mjs', '.scenario-scope/example.steps.ts']",
    )
    // Node itself trips over the file when it has a module to preload.
    const broken = await execute(process.execPath, [CLI, 'init'], folderWith({ 'package.json': '{' }), {
      NODE_OPTIONS: '',
    })
    expect(broken.stderr).to.contain('package.json cannot be read')
  })
})
