// Each cell is a real project outside the checkout that installs the packed package.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { CLEAN_PATH, npmInstall, outsideFolder, succeed, tarball, tool } from '../support/installed'
import { attemptsIn, execute, occurrences } from '../support/project'
import { filesIn } from '../support/samples'

// cucumber, node, compiler, typescript, decorators, useDefineForClassFields, modules, package manager
const CELLS = [
  ['10.9', 20, 'ts-node', '5.9', 'legacy', false, 'commonjs', 'npm'],
  ['11.0', 20, 'none', '', '', false, 'both', 'npm'],
  ['11.3', 20, 'ts-node', '5.9', 'legacy', false, 'commonjs', 'npm'],
  ['12.5', 20, 'tsx', '6.0', 'legacy', false, 'commonjs', 'npm'],
  ['12.9', 20, 'ts-node', '6.0', 'standard', true, 'commonjs', 'pnpm'],
  ['12.9', 20, 'ts-node', '5.9', 'legacy', true, 'module', 'npm'],
  ['12.9', 20, 'tsx', '6.0', 'standard', true, 'module', 'npm'],
  ['12.9', 20, 'swc', '5.9', 'legacy', true, 'commonjs', 'npm'],
  ['12.9', 20, 'tsc', '5.9', 'standard', false, 'both', 'npm'],
  ['13.2', 24, 'tsx', '6.0', 'legacy', false, 'commonjs', 'npm'],
  ['13.3', 22, 'tsx', '7', 'legacy', false, 'commonjs', 'npm'],
  ['13.3', 22, 'tsc', '7', 'standard', true, 'module', 'pnpm'],
  ['13.3', 24, 'ts-node', '6.0', 'legacy', true, 'commonjs', 'npm'],
  ['13.3', 24, 'swc', '6.0', 'legacy', false, 'module', 'npm'],
  ['13.3', 24, 'tsc', '6.0', 'legacy', false, 'commonjs', 'npm'],
  ['13.3', 24, 'none', '', '', false, 'both', 'pnpm'],
]

const COMPILERS = {
  none: { packages: [] },
  tsc: { packages: [] },
  'ts-node': { packages: ['ts-node@10.9'], commonjs: 'ts-node/register', module: { loader: ['ts-node/esm'] } },
  tsx: { packages: ['tsx@4'], commonjs: 'tsx/cjs', module: { import: ['tsx-register.mjs', 'steps.ts'] } },
  swc: {
    packages: ['@swc-node/register@1', '@swc/core@1'],
    commonjs: '@swc-node/register',
    module: { loader: ['@swc-node/register/esm'] },
  },
}

const source = (name) => readFileSync(join(__dirname, 'project', name), 'utf8')

function supportCode(compiler, modules) {
  const requireModule = ['cucumber-scenario-scope/register']
  if (compiler === 'none') {
    const files = Object.fromEntries(['plain-beans.cjs', 'plain-steps.mjs'].map((name) => [name, source(name)]))
    return {
      stepFile: 'plain-steps.mjs',
      files,
      config: { requireModule, require: ['plain-beans.cjs'], import: ['plain-steps.mjs'] },
    }
  }
  if (modules === 'both') {
    const files = { 'beans.cts': source('beans.ts'), 'steps.mts': source('steps.ts').replace('beans.js', 'beans.cjs') }
    return {
      stepFile: 'steps.mts',
      files,
      config: { requireModule, require: ['out/beans.cjs'], import: ['out/steps.mjs'] },
    }
  }
  const isEsm = modules === 'module'
  const entry = compiler === 'tsc' ? 'out/steps.js' : 'steps.ts'
  const { commonjs = [], module } = COMPILERS[compiler]
  return {
    stepFile: 'steps.ts',
    files: {
      'beans.ts': source('beans.ts'),
      'steps.ts': isEsm ? source('steps.ts') : source('steps.ts').replace('beans.js', 'beans'),
      'tsx-register.mjs': "import { register } from 'tsx/esm/api'\nregister()",
    },
    config: isEsm
      ? { requireModule, import: [entry], ...module }
      : { requireModule: [commonjs, requireModule].flat(), require: [entry] },
  }
}

for (const [cucumber, node, compiler, typescript, decorators, useDefineForClassFields, modules, manager] of CELLS) {
  const language =
    compiler === 'none'
      ? 'JavaScript'
      : `${compiler}, TypeScript ${typescript}, ${decorators}, define ${useDefineForClassFields}`
  describe(`Cucumber ${cucumber}, Node ${node}, ${language}, ${modules}, ${manager}`, () => {
    const { stepFile, files, config } = supportCode(compiler, modules)
    const isLegacy = decorators === 'legacy'
    const compilerOptions = {
      ...{
        target: 'es2022',
        module: 'nodenext',
        types: ['node'],
        rootDir: '.',
        outDir: 'out',
        strict: true,
        skipLibCheck: true,
      },
      ...{
        sourceMap: true,
        experimentalDecorators: isLegacy,
        emitDecoratorMetadata: isLegacy,
        useDefineForClassFields,
      },
    }
    let folder, env

    before(async () => {
      folder = outsideFolder(
        {
          ...files,
          'features/isolation.feature': source('features/isolation.feature'),
          'miscounted.feature': 'Feature: F\nScenario: S\nGiven a miscounted 1\n',
          'cucumber.json': JSON.stringify({ default: config }),
          'tsconfig.json': JSON.stringify({
            compilerOptions,
            files: Object.keys(files).filter((name) => name.endsWith('ts')),
          }),
        },
        { type: modules === 'module' ? 'module' : 'commonjs' },
      )
      const packages = [await tarball(), `@cucumber/cucumber@${cucumber}`, ...COMPILERS[compiler].packages]
      if (typescript) packages.push(`typescript@${typescript}`, `@types/node@${node}`)
      if (manager === 'npm') await npmInstall(folder, packages)
      else await succeed(join(await tool('pnpm@10'), 'pnpm'), ['add', '-D', '--prefer-offline', ...packages], folder)
      const runtime = parseInt(process.versions.node) === node ? [] : [await tool(`node@${node}`)]
      const PATH = [join(folder, 'node_modules/.bin'), ...runtime, CLEAN_PATH].join(':')
      const needsFlag = compiler === 'tsc' || (compiler !== 'tsx' && modules === 'module')
      env = { PATH, NODE_OPTIONS: needsFlag ? '--enable-source-maps' : '' }
      expect((await succeed('node', ['--version'], folder, env)).stdout).to.contain(`v${node}.`)
      if (compiler === 'tsc') await succeed('tsc', [], folder, env)
    })

    for (const parallel of ['0', '2']) {
      it(`keeps scenarios apart with --parallel ${parallel}, and reports the right lines`, async () => {
        const lines = (name) => readFileSync(join(folder, name), 'utf8').trim().split('\n')
        rmSync(join(folder, 'events.txt'), { force: true })
        const args = ['--parallel', parallel, '--retry', '1', '--format', 'message:messages.ndjson']
        const { stderr } = await succeed('cucumber-js', args, folder, env)
        const messages = lines('messages.ndjson').map((line) => JSON.parse(line))
        const attempts = attemptsIn(messages).map(({ attempt, status }) => `${attempt} ${status}`)
        expect(attempts.toSorted()).to.eql([...Array(4).fill('0 FAILED'), ...Array(4).fill('1 PASSED')])
        const events = lines('events.txt')
        const count = (prefix) => events.filter((event) => event.startsWith(prefix)).length
        expect([
          count('+basket'),
          count('-basket'),
          occurrences(stderr, 'had ended, at '),
          occurrences(stderr, 'did not catch'),
        ]).to.eql([8, 8, 1, 1])
        expect(stderr).to.contain(`had ended, at ${stepFile}:`)
        if (compiler !== 'none' && cucumber.startsWith('13')) {
          expect([events.filter((event) => event.startsWith('once')), count('-till')]).to.eql([
            ['once true coordinator'],
            1 + Number(parallel),
          ])
        }

        const glue = messages.flatMap(
          ({ stepDefinition, hook }) => stepDefinition ?? (['first', 'second'].includes(hook?.name) ? hook : []),
        )
        expect(glue).to.have.length(compiler === 'none' ? 6 : 9)
        for (const { pattern, name, sourceReference } of glue) {
          const line = 1 + lines(stepFile).findIndex((text) => text.includes(`'${pattern?.source ?? name}'`))
          // Cucumber 11.0 leaves the file URL of a plain function in an ES module as it is.
          const uri = sourceReference.uri.replace(`file:${folder}/`, '')
          expect([uri, sourceReference.location.line], pattern?.source ?? name).to.eql([stepFile, line])
        }
      })
    }

    it("shows a worker's start-up problems and the audit's findings", async () => {
      const missing = `require('cucumber-scenario-scope').bean(class Absent {})`
      const leaking = [
        `const { AfterAll, Before } = require('@cucumber/cucumber')`,
        `let isOver = false`,
        `Before(() => { const timer = setInterval(() => isOver && clearInterval(timer), 20) })`,
        `AfterAll(() => { isOver = true })`,
      ].join('; ')
      const outputWith = async (code) => {
        writeFileSync(join(folder, 'extra.cjs'), code)
        const args = ['--require', 'extra.cjs', '--parallel', '1', 'features/isolation.feature:12']
        return (await execute('cucumber-js', args, folder, { ...env, SCENARIO_SCOPE_AUDIT: 'fail' })).output
      }
      expect(await outputWith(missing)).to.contain('No bean provides Absent: asked for by bean() (extra.cjs:1).')
      expect(await outputWith(leaking)).to.contain('1) a timer was left open, started at extra.cjs:1')
    })

    if (compiler === 'none') return

    it('names the method whose argument count is wrong', async () => {
      const { output } = await execute('cucumber-js', ['miscounted.feature'], folder, env)
      expect(output).to.contain('function has the name Visit.miscounted and has 0 arguments, should have 1')
    })

    if (compiler === 'tsc') return

    for (const kind of ['a new', 'an existing']) {
      it(`passes at once after init in ${kind} project, and proposes functions`, async () => {
        const fresh = join(folder, kind.replace(' ', '-'))
        mkdirSync(fresh)
        const write = (name, content) => writeFileSync(join(fresh, name), content)
        write('package.json', readFileSync(join(folder, 'package.json')))
        if (kind === 'an existing') {
          write(
            'tsconfig.json',
            JSON.stringify({
              compilerOptions: { module: 'esnext', moduleResolution: 'bundler', strict: true },
              include: ['src'],
            }),
          )
          write('cucumber.json', '{ "default": {} }')
          mkdirSync(join(fresh, 'features'))
          write('features/own.feature', 'Feature: Own\nScenario: Green\n* green\n')
          write('features/own.cjs', "require('@cucumber/cucumber').Given('green', () => {})")
        }
        const { stdout } = await succeed(
          'scenario-scope',
          ['init', ...(kind === 'a new' ? [] : ['--classes'])],
          fresh,
          env,
        )
        const args = /(?:npx|pnpm exec) cucumber-js(.*)/.exec(stdout)[1].split(' ').filter(Boolean)
        const first = await succeed('cucumber-js', args, fresh, env)
        expect([first.stdout.includes('2 scenarios (2 passed)'), first.stderr], first.output).to.eql([true, ''])
        if (args.length > 0) {
          expect((await succeed('cucumber-js', [], fresh, env)).stdout).to.contain('1 scenario (1 passed)')
          return
        }
        expect((await succeed('scenario-scope', ['check'], fresh, env)).stdout).to.contain('passed: 1 bean')
        expect((await execute('cucumber-js', ['../miscounted.feature'], fresh, env)).stdout).to.contain(
          "Given('a miscounted {int}', (_, int) => {",
        )
        // Decorators need an option under swc, which `init --classes` sets.
        if (compiler === 'swc') return
        for (const [file, code] of Object.entries(filesIn('README.md'))) write(file, code)
        expect((await succeed('cucumber-js', [], fresh, env)).stdout).to.contain('5 scenarios (5 passed)')
      })
    }
  })
}

describe("the guide's files", () => {
  it("compile and pass in an ES module project under Node's own type stripping", async () => {
    const compilerOptions = {
      module: 'nodenext',
      types: ['node'],
      strict: true,
      skipLibCheck: true,
      noEmit: true,
      erasableSyntaxOnly: true,
      allowImportingTsExtensions: true,
      verbatimModuleSyntax: true,
    }
    // The later parts need a database and a browser, and run in test/package. Node wants the real extension in an import.
    const firstParts = Object.entries<string>(filesIn('docs/guide.md')).filter(([file]) =>
      /basket|favourite/.test(file),
    )
    const sources = firstParts.map(([file, code]) => [file, code.replaceAll(".js'", ".ts'")])
    const files = { ...Object.fromEntries(sources), 'tsconfig.json': JSON.stringify({ compilerOptions }) }
    const folder = outsideFolder(files, { type: 'module' })
    await npmInstall(folder, [await tarball(), '@cucumber/cucumber@13.3', 'typescript@6.0', '@types/node@24'])
    const env = { PATH: [join(folder, 'node_modules/.bin'), await tool('node@24'), CLEAN_PATH].join(':') }
    await succeed('tsc', [], folder, env)
    const { stdout, stderr } = await succeed(
      'cucumber-js',
      ['--import', 'step-definitions/*.ts', '--parallel', '2'],
      folder,
      env,
    )
    expect([/(\d+) scenarios \(\1 passed\)/.test(stdout), stderr], stdout).to.eql([true, ''])
  })
})

describe('a pnpm workspace that hoists nothing', () => {
  it('passes at once after init', async () => {
    const folder = outsideFolder({
      'pnpm-workspace.yaml': 'packages: [suite]\nhoist: false',
      'suite/package.json': '{}',
    })
    const env = { PATH: `${await tool('pnpm@10')}:${CLEAN_PATH}` }
    const pnpm = (...args) => succeed('pnpm', args, join(folder, 'suite'), env)
    await pnpm(
      'add',
      '-D',
      '--prefer-offline',
      await tarball(),
      '@cucumber/cucumber@12.9',
      'ts-node@10.9',
      'typescript@6.0',
      '@types/node@20',
    )
    expect((await pnpm('exec', 'scenario-scope', 'init')).stdout).to.contain('pnpm exec cucumber-js')
    expect((await pnpm('exec', 'cucumber-js', '--parallel', '2')).stdout).to.contain('2 scenarios (2 passed)')
  })
})

describe('Cucumber 10.0.1', () => {
  it('is refused, with the supported versions', async () => {
    const folder = outsideFolder({
      'features/a.feature': 'Feature: A\nScenario: one\n* fine\n',
      'features/steps.js': `require('cucumber-scenario-scope/register')`,
    })
    await npmInstall(folder, ['--legacy-peer-deps', await tarball(), '@cucumber/cucumber@10.0.1'])
    const { code, stderr } = await execute('npx', ['cucumber-js'], folder, { PATH: CLEAN_PATH })
    expect(code).to.equal(1)
    expect(stderr).to.match(/SetupError: Cucumber 10.0.1 .*\nFix: install a version of @cucumber\/cucumber from /)
  })
})

for (const [cucumber, node] of [
  ['11.3', 20],
  ['12.5', 20],
  ['13.3', 24],
]) {
  describe(`bisect on Cucumber ${cucumber}`, () => {
    it('finds the polluter in a plain suite whose configuration has paths', async () => {
      const folder = outsideFolder({
        'cucumber.json': JSON.stringify({ default: { paths: ['features/*.feature'] } }),
        'features/a.feature': 'Feature: A\nScenario: one\n* fine\nScenario: two\n* spill\nScenario: three\n* fine\n',
        'features/b.feature': 'Feature: B\nScenario: four\n* fine\nScenario: five\n* slip\n',
        'features/c.feature': 'Feature: C\nScenario: six\n* fine\n',
        'features/steps.js': `const { Given } = require('@cucumber/cucumber'); let wet
          Given('fine', () => {}); Given('spill', () => { wet = true }); Given('slip', () => require('assert').ok(!wet))`,
      })
      await npmInstall(folder, [await tarball(), `@cucumber/cucumber@${cucumber}`])
      const runtime = parseInt(process.versions.node) === node ? [] : [await tool(`node@${node}`)]
      const env = { PATH: [join(folder, 'node_modules/.bin'), ...runtime, CLEAN_PATH].join(':') }
      const { stdout } = await succeed('scenario-scope', ['bisect'], folder, env)
      expect(stdout).to.contain('"five" (features/b.feature:4) fails after:\n  "two" (features/a.feature:4)\n')
      expect((await execute('sh', ['-c', /npx (.*)/.exec(stdout)[1]], folder, env)).stdout).to.match(
        /2 scenarios \((1 failed, 1 passed|1 passed, 1 failed)\)/,
      )
    })
  })
}
