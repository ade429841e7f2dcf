// However a run ends, none of a service's processes is left, and no other process is touched.
import { spawn } from 'node:child_process'
import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { listFromPs } from '../../dist/integrations/shared/processes/process-table'
import { ProcessTree } from '../../dist/integrations/shared/processes/process-tree'
import { folderWith, ROOT } from '../support/helpers'
import { CUCUMBER, everywhere, execute, scenarios } from '../support/project'
import { APP, isAlive, numbersIn, serviceProject, until } from './support'

/** The application and its five children. */
const FAMILY = 6

function suiteWith(version, feature, { command = 'node app.cjs | cat', env = {} } = {}) {
  return serviceProject({
    version,
    feature,
    files: { 'site/package.json': JSON.stringify({ scripts: { start: 'node ../app.cjs' } }) },
    steps: `
      import { existsSync, readFileSync } from 'node:fs'
      const app = defineService({ command: '${command}', env: { CHILDREN: 1, ...${JSON.stringify(env)} } })
      const { Given } = stepsWith({ app })
      Given('it runs', async ({ app }) => {
        while (readFileSync(process.env.PIDS, 'utf8').split('\\n').length <= ${FAMILY}) await sleep(10)
        record((await ask(app, 'state')).pid)
      })
      Given('a failure', () => assert.fail())
      Given('a timeout', { timeout: 50 }, () => new Promise(() => {}))
      Given('a wait', async () => { while (!existsSync(process.env.EVENTS + '.go')) await sleep(10) })
      Given('a crash', () => process.exit(7))`,
  })
}

/** Does that to the run, which leads a group as in a terminal, once its service is up. */
function runAnd(suite, args, act, isReady = () => suite.events().length > 0) {
  const started = async (child) => {
    await until(() => isReady() || child.exitCode !== null)
    if (child.exitCode === null) act(child.pid)
  }
  return suite.run(args, {}, started, { detached: true })
}

async function expectNoneLeft(suite) {
  await until(() => suite.alive().length === 0)
  expect([suite.pids().length, suite.alive()]).to.eql([FAMILY, []])
}

describe('the processes of a service', () => {
  let bystander
  before(() => (bystander = spawn('sleep', ['600'], { stdio: 'ignore' })))
  afterEach(() => expect(isAlive(bystander.pid), 'a bystander is alive').to.equal(true))
  after(() => bystander.kill())

  for (const [version, workers] of [
    [12, '0'],
    [13, '1'],
  ]) {
    it(`are gone as the run ends, after a pass, a failure and a timeout, through npm run (Cucumber ${version})`, async () => {
      const feature = scenarios('it runs', 'it runs; a failure', 'it runs; a timeout')
      const suite = suiteWith(version, feature, { command: 'npm run start --prefix site' })
      const { statuses, events } = await suite.run(['--parallel', workers])
      expect(statuses).to.eql(['PASSED', 'FAILED', 'FAILED'])
      expect([suite.pids().length, suite.alive(), suite.asked()[0]]).to.eql([FAMILY, [], Number(events[0])])
    })
  }

  everywhere('are gone as the run ends after Ctrl-C', async (version, args) => {
    const suite = suiteWith(version, scenarios('it runs; a wait'))
    const { signal, events } = await runAnd(suite, args, (pid) => process.kill(-pid, 'SIGINT'))
    expect([signal, suite.pids().length, suite.alive(), suite.asked()]).to.eql([
      'SIGINT',
      FAMILY,
      [],
      events.map(Number),
    ])
  })

  it('are gone as the run ends after Ctrl-C during their start', async () => {
    const suite = suiteWith(12, scenarios('it runs'), { env: { DELAY: 600_000 } })
    const interrupt = (pid) => process.kill(-pid, 'SIGINT')
    const { signal, stderr } = await runAnd(suite, [], interrupt, () => suite.pids().length === FAMILY)
    expect([signal, suite.alive()]).to.eql(['SIGINT', []])
    expect(stderr).to.not.contain('still starting')
  })

  everywhere("go after SIGKILL to the run's group", async (version, args) => {
    const suite = suiteWith(version, scenarios('it runs; a wait'), { command: 'npm run start --prefix site' })
    expect((await runAnd(suite, args, (pid) => process.kill(-pid, 'SIGKILL'))).signal).to.equal('SIGKILL')
    await expectNoneLeft(suite)
  })

  it('go after SIGKILL to the first process alone, also where they ignore SIGTERM', async () => {
    const suite = suiteWith(12, scenarios('it runs; a wait'), { env: { STUBBORN: 1 } })
    await runAnd(suite, ['--parallel', '1'], (pid) => process.kill(pid, 'SIGKILL'))
    await expectNoneLeft(suite)
  })

  everywhere(
    "go after a worker's crash",
    async (version, args) => {
      const suite = suiteWith(version, scenarios('it runs; a crash'))
      const { code, signal } = await suite.run(args)
      expect([code === 0, signal]).to.eql([false, null])
      await expectNoneLeft(suite)
    },
    { workers: [1] },
  )

  it('of one run are untouched by the end of another in the same folder', async () => {
    const suite = suiteWith(12, scenarios('it runs; a wait; it runs'))
    const other = join(suite.folder, 'other')
    const surviving = suite.node([CUCUMBER], { EVENTS: other })
    await runAnd(
      suite,
      [],
      (pid) => process.kill(-pid, 'SIGKILL'),
      () => suite.events().length > 0 && existsSync(other),
    )
    await expectNoneLeft(suite)
    expect(numbersIn(`${other}.pids`).filter(isAlive)).to.have.length(FAMILY)
    writeFileSync(`${other}.go`, '')
    expect((await surviving).stdout).to.contain('1 scenario (1 passed)')
    expect(numbersIn(`${other}.pids`).filter(isAlive)).to.eql([])
  })

  it('go before a guarded folder does, and a released folder stays', async () => {
    const [guarded, released] = [folderWith({ file: '' }), folderWith({ file: '' })]
    const script = `
      const { guardFolder } = require('./dist/integrations/shared/processes/watchdog')
      guardFolder(process.argv[1])()
      guardFolder(process.argv[2])
      const { Child } = require('./dist/integrations/shared/processes/child')
      const command = 'trap "sleep 0.2; mkdir -p $LATE; exit" TERM; echo $$; while :; do sleep 0.05; done'
      const onLines = (pid) => process.stdout.write(pid, () => process.kill(process.pid, 'SIGKILL'))
      new Child({ command: 'exec 2>/dev/null; ' + command, env: { LATE: process.argv[2] }, onLines })`
    const { stdout } = await execute(process.execPath, ['-e', script, released, guarded], ROOT)
    await until(() => !isAlive(Number(stdout)) && !existsSync(guarded))
    expect([stdout > '0', isAlive(Number(stdout)), existsSync(guarded), existsSync(released)]).to.eql([
      true,
      false,
      false,
      true,
    ])
  })

  it('are found through ps too, as on a system without /proc', async () => {
    const PIDS = join(folderWith({}), 'pids')
    const mark = `MARK_${process.pid}`
    const env = { PIDS, CHILDREN: '1', PORT: '0', [mark]: '1' }
    const { pid } = spawn(process.execPath, [APP], { detached: true, stdio: 'ignore', env })
    await until(() => numbersIn(PIDS).length === FAMILY)
    const left = await new ProcessTree({ mark, pid, launchedAt: 0, stopSignal: 'SIGTERM' }, listFromPs).stop(3000)
    expect([left, numbersIn(PIDS).length, numbersIn(PIDS).filter(isAlive)]).to.eql([[], FAMILY, []])
  })
})
