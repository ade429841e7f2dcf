import { DataTable } from '@cucumber/cucumber'
import { expect } from 'chai'
import { StoryContext, storyKey } from 'cucumber-scenario-scope/container'
import { renderStory } from '../../dist/scenario/story/story-report'
import { rejection, suite, text, thrown } from '../support/helpers'
import { render, rendered } from '../support/story'

describe('StoryContext', () => {
  const ORDER = storyKey('order')
  let story
  beforeEach(() => (story = new StoryContext()))

  it('stores by name, whichever kind of key is used', () => {
    story.put(ORDER, 1)
    story.put('__proto__', undefined)
    expect([story.get('order'), story.find(ORDER), story.get('__proto__'), story.find('x')]).to.eql([
      1,
      1,
      undefined,
      undefined,
    ])
    expect([story.has(ORDER), story.has('x'), story.keys()]).to.eql([true, false, ['order', '__proto__']])
    expect([story.remove(ORDER), story.remove(ORDER), story.keys()]).to.eql([true, false, ['__proto__']])
    story.clear()
    expect(story.keys()).to.eql([])
  })

  it('lists the keys present when one is missing, and refuses what is not a key', () => {
    expect(thrown(() => story.get('x')).message).to.contain('Keys present: none.')
    story.put('a', 1)
    story.put('b', 2)
    expect(text(thrown(() => story.get(ORDER)))).to.equal(
      'StoryKeyError: StoryContext has nothing under "order". Keys present: "a", "b".\nFix: put it in an earlier step of this scenario, or use find() if it may be absent.',
    )
    expect(text(thrown(() => story.put(undefined, 1)))).to.equal(
      'StoryKeyError: A StoryContext key is undefined.\nFix: use a string or storyKey(name).',
    )
    expect(thrown(() => story.has(null)).name).to.equal('StoryKeyError')
  })

  it('checks the class at run time, primitives included', () => {
    const values = { date: new Date(0), text: '', nothing: null, unset: undefined, bare: Object.create(null) }
    for (const [key, value] of Object.entries(values)) story.put(key, value)
    expect([story.get('date', Date), story.get('text', String)]).to.eql([values.date, ''])
    expect(text(thrown(() => story.get('text', Number)))).to.equal(
      'StoryKeyError: StoryContext has String under "text", not Number.\nFix: ask for the class that was stored, or use a different key for each.',
    )
    expect(thrown(() => story.get('nothing', Object)).message).to.contain('has null under')
    expect(thrown(() => story.get('unset', Object)).message).to.contain('has undefined under')
    expect(thrown(() => story.get('bare', Date)).message).to.contain('has Object under')
  })

  it('waits for a key, and leaves no timer behind', async () => {
    const timers = () => process.getActiveResourcesInfo().filter((type) => type === 'Timeout').length
    const before = timers()
    const waiting = [story.waitFor(ORDER), story.waitFor('order')]
    story.put('other', 0)
    story.put(ORDER, 1)
    expect(timers()).to.equal(before)
    expect(await Promise.all([...waiting, story.waitFor('other')])).to.eql([1, 1, 0])
  })

  it('gives up waiting after the timeout, or when the scenario ends', async () => {
    expect(text(await rejection(story.waitFor('x', { timeout: 1 })))).to.equal(
      'StoryKeyError: StoryContext has nothing under "x" after 1 ms. Keys present: none.\nFix: check that something puts it, or pass a longer { timeout }.',
    )
    expect(thrown(() => story.waitFor('x', { timeout: -1 })).message).to.match(
      /^The timeout is invalid.\nFix: give milliseconds/,
    )
    const [ended] = await suite().scenario((container) => [rejection(container.get(StoryContext).waitFor('x'))])
    expect(text(await ended)).to.equal(
      'ScopeClosedError: The scenario ended while waiting for "x".\nFix: await waitFor() in the step, with a timeout below that of the step.',
    )
  })
})

describe('the report of a StoryContext', () => {
  it('shows ordinary values, and runs no getter or trap', () => {
    const shared = { n: 1 }
    const cyclic = { twice: [shared, shared] }
    cyclic.self = cyclic
    const cases = [
      [
        [null, true, 1.5, NaN, undefined, 7n, Symbol('s'), () => {}],
        [null, true, 1.5, 'NaN', 'undefined', '7', 'Symbol(s)', '[Function]'],
      ],
      [
        [new Date(0), /a/, new URL('http://a/'), Buffer.alloc(3), new ArrayBuffer(2)],
        ['1970-01-01T00:00:00.000Z', '/a/', 'http://a/', '[3 bytes]', '[2 bytes]'],
      ],
      [
        [
          new Set([1]),
          new Map([
            [{}, 1],
            [2, 3],
          ]),
          Object.create(null),
        ],
        [[1], { '[key 0]': 1, 2: 3 }, {}],
      ],
      [Object.assign(new Error('no'), { code: 1 }), { message: 'no', code: 1 }],
      [cyclic, { twice: [{ n: 1 }, { n: 1 }], self: '[Circular]' }],
      [
        {
          get trap() {
            return expect.fail()
          },
        },
        { trap: '[Getter]' },
      ],
      [new Proxy({}, { ownKeys: () => expect.fail() }), '[Proxy]'],
      [Object.create(URL.prototype), '[Unreadable]'],
      [JSON.parse('{"__proto__":"<b>"}'), JSON.parse('{"__proto__":"<b>"}')],
      [
        { name: 'accept', value: 'json' },
        { name: 'accept', value: 'json' },
      ],
    ]
    for (const [value, expected] of cases) expect(rendered(value)).to.eql(expected)
  })

  it('masks secrets at any depth and in any shape', () => {
    const cases = [
      [
        { a: [{ Password: 's', accessToken: { deep: 's' }, user: 'ada' }] },
        { a: [{ Password: '***', accessToken: '***', user: 'ada' }] },
      ],
      [new Map([['Set-Cookie', 's']]), { 'Set-Cookie': '***' }],
      [new Headers({ Authorization: 's' }), { authorization: '***' }],
      [new URLSearchParams('api_key=s&page=1'), { api_key: '***', page: '1' }],
      [
        ['Cookie', 's', 'Host', 'a'],
        ['Cookie', '***', 'Host', 'a'],
      ],
      [
        [{ name: 'cookie', value: 's' }, { key: 'secret', value: 's' }, { name: 'token' }],
        [{ name: 'cookie', value: '***' }, { key: 'secret', value: '***' }, { name: 'token' }],
      ],
      ['{"password": "s \\" s", "user": "ada"}', '{"password": ***, "user": "ada"}'],
      ['/?token_id=s&page=1', '/?token_id=***&page=1'],
      ['Authorization: Bearer s\r\nHost: a', 'Authorization: ***\r\nHost: a'],
      ['postgres://ada:secr@db/x', 'postgres://ada:***@db/x'],
    ]
    for (const [value, expected] of cases) expect(rendered(value)).to.eql(expected)
  })

  it('masks by name, but not the words that only look alike', () => {
    const secret =
      'pwd pass dbPass DB_PWD sessionId JSESSIONID accessKey AWS_ACCESS_KEY_ID jwt auth session pin cvv x-auth'
    for (const name of secret.split(' ')) expect(rendered({ [name]: 's' }), name).to.eql({ [name]: '***' })
    for (const name of 'passenger author compass passed shipping key sessionCount inside'.split(' '))
      expect(rendered({ [name]: 's' }), name).to.eql({ [name]: 's' })
  })

  it('masks by shape, and leaves the text around it', () => {
    const jwt = 'eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln'
    const cases = [
      [`got ${jwt} back`, 'got *** back'],
      ['Bearer x', 'Bearer ***'],
      ['Basic YWRhOnM= for the Basic plan of bearer bonds', 'Basic *** for the Basic plan of bearer bonds'],
      ['a -----BEGIN RSA PRIVATE KEY-----\ns\n-----END RSA PRIVATE KEY----- b', 'a *** b'],
      [`sk_test_abcdef ghp_abcdef AKIA${'A'.repeat(16)} task-list`, '*** *** *** task-list'],
      [
        JSON.stringify({ body: JSON.stringify({ password: 's"s', user: 'ada' }) }),
        '{"body":"{\\"password\\":***,\\"user\\":\\"ada\\"}"}',
      ],
      ['{"pin":1234,"auth":{"a":["s"]},"user":"ada"}', '{"pin":***,"auth":***,"user":"ada"}'],
      ['{\n"pwd": "s",\n"user": "ada",\n"a": 1\n}', '{\n"pwd": ***,\n"user": "ada",\n"a": 1\n}'],
      [
        '[{"name":"token","value":"s"},{"name":"a","value":"b"}]',
        '[{"name":"token","value":***},{"name":"a","value":"b"}]',
      ],
      ['<u>ada</u><w:Password a="1">s</w:Password><token/>', '<u>ada</u><w:Password a="1">***</w:Password><token/>'],
      ['postgres://u:p@s/s@host/db http://a:80/@ada', 'postgres://u:***@host/db http://a:80/@ada'],
      ['Server=a;Pwd=s;s;Database=b', 'Server=a;Pwd=***;Database=b'],
      ['user[password]=s&s&page=1', 'user[password]=***&page=1'],
      ['curl -u ada:s --token s', 'curl -u ada:*** --token ***'],
      ['user,password,role\nada,s,admin', 'user,password,role\nada,***,admin'],
      ['| user | pwd |\n| ada | s |', '| user | pwd |\n| ada |***|'],
      [`${'x '.repeat(990)}postgres://u:${'s'.repeat(50)}@h`, `${'x '.repeat(990)}postgres://u:***@h`],
    ]
    for (const [value, expected] of cases) expect(rendered(value)).to.equal(expected)
    const table = [
      ['user', 'password', 'role'],
      ['ada', 's', 'admin'],
    ]
    expect(rendered(new DataTable(table)).rawTable).to.eql([table[0], ['ada', '***', 'admin']])
    expect(rendered([{ name: 'id', value: 's', httpOnly: true }])[0].value).to.equal('***')
  })

  it('lets no entry crowd out the others', () => {
    const story = new StoryContext()
    const large = Array(100).fill('x'.repeat(1000))
    for (const name of ['first', 'second']) story.put(name, large)
    for (let index = 0; index < 150; index++) story.put(`small ${index}`, { index })
    const report = JSON.parse(renderStory(story))
    expect([Object.keys(report).length, report['small 149']]).to.eql([152, { index: 149 }])
    expect(report.second).to.have.length(report.first.length).and.length.within(8, 16)
  })

  it('is bounded in every direction, and says where it stopped', () => {
    const many = Array.from({ length: 5000 }, (_, index) => index)
    expect(rendered('x'.repeat(2000))).to.have.length(2000)
    expect(rendered('x'.repeat(2001))).to.equal(`${'x'.repeat(2000)}… (2001 characters)`)
    expect(rendered(many)).to.eql([...many.slice(0, 100), '… more items left out'])
    expect(rendered({ ...many })).to.eql({ ...many.slice(0, 100), '…': 'more entries left out' })
    expect(JSON.stringify(rendered(many.reduce((inner) => [inner], 0)))).to.equal(
      `${'['.repeat(8)}"[Nested too deeply]"${']'.repeat(8)}`,
    )
    expect(JSON.stringify(rendered(many.reduce((a) => ({ a }), 0))).split('{')).to.have.length(9)
    for (const leaf of [1, '\0'.repeat(3000)]) {
      expect(render([1, 2, 3, 4, 5].reduce((inner) => Array(100).fill(inner), leaf)).length).to.be.below(50_000)
      expect(render([1, 2, 3, 4, 5].reduce((inner) => ({ ...Array(100).fill(inner) }), leaf)).length).to.be.below(
        50_000,
      )
    }
  })
})
