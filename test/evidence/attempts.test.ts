// Which step gets "What happened", and whose events are in it.
import { join } from 'node:path'
import { expect } from 'chai'
import { ROOT } from '../support/helpers'
import { everywhere, occurrences, project, scenarios } from '../support/project'
import { awkwardServer, told } from './support'

const STEPS = `
  const http = require('node:http'), { once } = require('node:events')
  cucumber.setDefaultTimeout(50_000)
  const call = async (path) => (await fetch(process.env.SHOP + path)).text()
  const Shop = defineBean({ scope: 'singleton', useFactory: () => {
    const recorder = addEvidenceSource({
      name: 'shop',
      async beforeStep(step) { await sleep(1); if (step?.text.includes('watched')) record(JSON.stringify(step)) },
      async atFailure() { await sleep(120); recorder.record('asked at: ' + recorder.step?.text) },
    })
    return recorder
  }, dispose: (recorder) => recorder.remove() })
  const { Given, Before, After } = stepsWith({ scenario: Scenario, story: StoryContext, shop: Shop })
  Given('it calls {word}', ({ scenario }, word) => call('/moved?' + word + scenario.attempt).then(() => {}))
  Given('it keeps {word}', ({ story }, word) => void story.put(word, { password: 'QZQZ', id: 7 }))
  Given('the shop says {word}', ({ shop }, word) => shop.record(word))
  Given('it is watched', () => {})
  Given('it fails', () => assert.fail('no tea'))
  Given('it fails at first', ({ scenario }) => assert.ok(scenario.attempt > 0))
  Given('it is busy', ({ scenario }) => { for (let line = 0; line < 100; line++) scenario.record('mine', 'line ' + line + ' é') })
  Given('its disposal fails', ({ scenario }) => scenario.defer(() => assert.fail('spilt')))
  Given('it hangs', { timeout: 100 }, ({ scenario }) => {
    http.get(process.env.SHOP + '/silent').on('error', () => {}).on('socket', (socket) => scenario.defer(() => socket.destroy()))
    return new Promise(() => {})
  })
  cucumber.Given('it fails by callback', (done) => void call('/refuse').then(() => done(new Error('no tea'))))
  cucumber.Given('nobody catches', () => call('/refuse').then(() => new Promise(() => setTimeout(() => assert.fail('stray')))))
  Given('a source breaks', ({ scenario }) => scenario.defer(addEvidenceSource({ name: 'bad', atFailure() { throw new Error('token=QZQZ') } }).remove))
  Before({ tags: '@before' }, async () => { await call('/moved?before'); assert.fail('in the hook') })
  After({ tags: '@after' }, async () => { await call('/moved?after'); assert.fail('in the hook') })

  let wake, done
  Given('it leaves work behind', ({ scenario }) => {
    const own = unwrap(scenario)
    done = new Promise((resolve) => (wake = resolve)).then(() => (own.record('mine', 'late'), call('/moved?token=QZQZ'))).then(() => call('/moved?again'))
  })
  Given('that work runs', () => (wake(), done.then(() => {})))
`

describe('Evidence', () => {
  const env = awkwardServer()

  everywhere('is attached to the step or hook that failed, with the events of that attempt', async (version, args) => {
    const feature = scenarios(
      'the shop says hello; it calls a; it is watched; it keeps Ada; it fails',
      'it calls b',
      '@retry it calls c; it fails at first',
      '@retry it calls d; it fails',
      'it hangs',
      'it fails by callback',
      'nobody catches',
      '@before it calls e',
      '@after it calls f; it fails',
      'it calls g; its disposal fails',
      'it leaves work behind',
      'that work runs; it calls h; it fails',
      'it is busy; it fails',
      'a source breaks; it fails',
    )
    const result = await project({ steps: STEPS, feature, version }).run(
      [...args, '--retry', '1', '--retry-tag-filter', '@retry'],
      env,
    )
    const texts = result.scenarios.map((attempt) => told(attempt))
    const calls = texts.map((own) => own.map((text) => (text.match(/(?<=http +GET )\S+/g) ?? []).join()))
    expect(calls, result.output).to.eql([
      ['/moved?a0'],
      [],
      ['/moved?c0'],
      [],
      ['/moved?d0'],
      ['/moved?d1'],
      ['/silent'],
      ['/refuse'],
      // Cucumber does not wait after an uncaught error, so a slow source's lines land on the next hook.
      ['/refuse', ''],
      ['/moved?before'],
      ['/moved?f0', '/moved?after'],
      ['/moved?g0'],
      [],
      ['/moved?h0'],
      [''],
      [''],
    ])
    expect(texts[0][0].split('\n')).to.eql([
      'What happened',
      '  * the shop says hello',
      '    shop   hello',
      '  * it calls a',
      '    http   GET /moved?a0 → 200',
      '             got  new home',
      '  * it fails  ← failed',
      '    shop   asked at: it fails',
      '    story  Ada: {"password":"***","id":7}',
    ])
    expect(result.events).to.eql(['{"keyword":"* ","text":"it is watched","uri":"features/a.feature","line":5}'])
    expect(texts[6][0]).to.contain('/silent → no answer yet').and.contain('asked at: it hangs')
    expect(texts[9][0]).to.contain('Before hook  ← failed')
    expect(texts[10][1]).to.contain('After hook  ← failed')
    expect(texts[13][0].match(/.*(late|again).*/g).join('\n')).to.match(
      /^ +late +Code of the scenario "it leaves work behind" \(\S+\), which has ended, called GET \/moved\?token=\*\*\*$/,
    )
    expect(texts[15][0]).to.match(/bad +This source failed: token=\*\*\*/)
    expect(result.scenarios[15].errors.join()).to.contain('no tea')
    expect(result.scenarios[1].attachments).to.eql([])

    const failedSteps = result.messages
      .flatMap(({ testStepFinished }) => testStepFinished ?? [])
      .filter(({ testStepResult }) => testStepResult.status === 'FAILED')
    const place = ({ testCaseStartedId, testStepId }) => `${testCaseStartedId} ${testStepId}`
    const attached = result.messages.flatMap(({ attachment }) =>
      attachment?.fileName === 'What happened' ? attachment : [],
    )
    const late = result.scenarios[8].attachments.at(-1)
    expect(late.body).to.contain('asked at: nobody catches')
    expect(attached.filter((one) => one !== late).map(place)).to.eql(failedSteps.map(place))

    expect(told(result.scenarios[14], 'What happened, in full')[0]).to.contain('line 0 é')
    expect(result.stdout).to.contain('line 99 é').and.not.contain('line 0 é').and.not.contain('QZ')
    expect(result.stderr).to.equal('')
  })

  it('follows the settings', async () => {
    const { run } = project({
      steps: `${STEPS}; configure(JSON.parse(process.env.SETTINGS))
        cucumber.Given('it calls by name', async () => {
          const lookup = (_, options, done) => require('node:dns').lookup('127.0.0.1', options, done)
          const [response] = await once(http.get(process.env.SHOP.replace('127.0.0.1', 'a.shop.test') + '/moved', { lookup }), 'response')
          await once(response.resume(), 'end')
        })`,
      feature: scenarios('it keeps Ada; it calls by name; it fails'),
    })
    const attached = async (settings) =>
      (await run([], { ...env, SETTINGS: JSON.stringify(settings) })).scenarios[0].attachments
    expect((await attached({ evidence: false })).map(({ fileName }) => fileName)).to.eql(['StoryContext'])
    expect(await attached({ attachStoryContext: false })).to.eql([])
    const [only, ...others] = await attached({ attachStoryContext: false, evidence: { bodiesFrom: '*.shop.test' } })
    expect(only.body).to.contain('got  new home').and.not.contain('Ada')
    expect(others).to.eql([])
  })

  for (const version of [12, 13]) {
    it(`is not seen by the audit (Cucumber ${version})`, async () => {
      const { run } = project({
        version,
        steps: `${STEPS}
          cucumber.Given('node:http calls', async () => once((await once(http.get(process.env.SHOP + '/moved'), 'response'))[0].resume(), 'end'))`,
        feature: scenarios(
          'it calls a; node:http calls',
          'it is busy; node:http calls; it fails',
          'node:http calls; it fails',
        ),
      })
      const result = await run([], { ...env, SCENARIO_SCOPE_AUDIT: 'strict', SCENARIO_SCOPE_RESTORE: '1' })
      expect(
        result.scenarios.map(({ errors }) => errors.length),
        result.output,
      ).to.eql([0, 1, 1])
      expect(told(result.scenarios[2])[0]).to.contain('new home')
      expect(result.stderr).to.equal('')
    })
  }

  it("is not in c8's report", async () => {
    const shop = project({ steps: STEPS, feature: scenarios('it calls a; it fails'), files: { '.c8rc.json': '{}' } })
    const c8 = [join(ROOT, 'node_modules/c8/bin/c8.js'), '--reporter', 'json-summary', process.execPath]
    const { stdout } = await shop.node([...c8, join(ROOT, 'node_modules/.bin/cucumber-js')], {
      ...env,
      NODE_OPTIONS: '',
    })
    expect(occurrences(stdout, 'What happened')).to.equal(1)
    const files = Object.keys(require(join(shop.folder, 'coverage/coverage-summary.json')))
    expect(files.map((file) => file.replace(`${shop.folder}/`, ''))).to.have.members([
      'total',
      'cucumber.cjs',
      'steps.js',
    ])
  })
})
