import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import {
  all,
  configure,
  createContainer,
  defineBean,
  defineBeans,
  named,
  optional,
  Properties,
  token,
  value,
} from 'cucumber-scenario-scope/container'
import * as v from 'valibot'
import { z } from 'zod'
import { folderWith, problems, thrown } from '../support/helpers'
import { load } from '../support/properties'

const SAMPLES = {
  'a.yaml': 'shop:\n  name: Café\n  city: Köln\n',
  'a.json': '{\n"shop": {"name": "Café",\n"city": "Köln"}}\n',
  '.env': '# a comment\nexport shop.name=Café\nshop.city="Köln"\n',
  'a.properties': '# a comment\nshop.name = Café\nshop.city: K\\u00f6\\\n  ln\n',
}

describe('properties', () => {
  afterEach(() => delete process.env.SCOPE_TEST_PORT)

  for (const [name, sample] of Object.entries(SAMPLES)) {
    it(`reads ${name} however it was saved, or names the cause`, () => {
      const utf16 = Buffer.from(`\ufeff${sample}`, 'utf16le')
      for (const saved of [
        sample,
        `\ufeff${sample}`,
        sample.replaceAll('\n', '\r\n'),
        sample.replaceAll('\n', '\r'),
        utf16,
        Buffer.from(utf16).swap16(),
      ]) {
        expect(load({ [name]: saved }).read(value('shop'))).to.eql({ name: 'Café', city: 'Köln' })
      }
      for (const empty of ['', '\ufeff', ' \n'])
        expect(load({ [name]: empty }).read(value('shop', 'none'))).to.equal('none')
      // A curly quote of Windows-1252.
      expect(load({ [name]: Buffer.from(sample.replace('é', '\x92'), 'latin1') }).problems()).to.eql([
        `PropertyError: ${name}:2 is not valid UTF-8: the file is damaged, or uses a legacy code page.\nFix: save the file as UTF-8.`,
      ])
      expect(load({ [name]: Buffer.from('a: 1', 'utf16le') }).problems()[0]).to.contain(
        `${name}:1 contains a NUL byte: it is binary, UTF-32, or UTF-16 without`,
      )
      expect(load({ [name]: utf16.subarray(0, -1) }).problems()[0]).to.contain('is not valid UTF-16LE')
    })
  }

  it('lays later files, then profile files, then parameters over each other', () => {
    const files = {
      'app.yml': 'db: { a: base, b: base, c: base, d: base, list: [1, 2] }',
      'more.properties': 'db.b=more\ndb.c=more',
      'app-ci.yml': 'db.c: ci\ndb: { d: ci, list: [3] }',
      'app-other.yml': 'db: { a: other }',
    }
    const { read } = load(files, {
      profiles: ['ci'],
      parameters: { 'db.d': 'parameter', unset: undefined, list: [{ a: 1 }] },
    })
    expect(read(value('db'))).to.eql({ a: 'base', b: 'more', c: 'ci', d: 'parameter', list: [3] })
    expect([
      read(value('db.list.0')),
      read(value('list.0.a')),
      read(Properties).has('unset'),
      read(Properties).profiles,
    ]).to.eql([3, 1, false, ['ci']])
  })

  it('loses nothing: long numbers, dotted keys, a value beside its children, merges and __proto__', () => {
    const { read } = load({
      'a.yaml':
        'id: 12345678901234567890\nhosts: { a.example: 1 }\n__proto__: { polluted: 1 }\nx: &a { p: 1, q: 1 }\ny: &b { <<: *a, q: 2 }\nz: &a 3\nw: [*b, *a]\nempty:\n',
      'b.json': '{ "jsonId": 12345678901234567890, "map": { "__proto__": 1 }, "list": [null, true], } // comment',
      'c.properties': 'log=on\nlog.level=1\nlog.level=2\nconstructor.prototype.polluted=1',
    })
    const values = [
      'id',
      'jsonId',
      'hosts',
      'hosts.a.example',
      '__proto__.polluted',
      'w',
      'log',
      'log.level',
      'list',
      'empty',
    ].map((path) => read(value(path)))
    expect(values).to.eql([
      '12345678901234567890',
      '12345678901234567890',
      { 'a.example': 1 },
      1,
      1,
      [{ p: 1, q: 2 }, 3],
      'on',
      '2',
      [null, true],
      null,
    ])
    expect([
      Object.keys(read(value('map'))),
      {}.polluted,
      read(optional(value('toString'))),
      read(value('empty', 5)),
    ]).to.eql([['__proto__'], undefined, undefined, 5])
  })

  it('keeps a << that has nothing to merge as a key', () => {
    expect(load({ 'a.yaml': 'a: { <<: 1 }' }).read(value('a'))).to.eql({ '<<': 1 })
  })

  it('fills placeholders from properties, then the environment, then the default', () => {
    process.env.SCOPE_TEST_PORT = '8080'
    const { read } = load({
      'a.yaml': [
        'host: shop\nretries: 3\nSCOPE_TEST_PORT: ${SCOPE_TEST_PORT:1}',
        'all:\n- http://${host}:${SCOPE_TEST_PORT}/\n- ${retries}\n- ${NOT_SET:http://${host}:80}\n- x${NOT_SET:}\n- $${host} costs $5 ${host}\n- ${toString:no}',
        'unused: ${NOT_SET}',
      ].join('\n'),
    })
    expect(read(value('all'))).to.eql(['http://shop:8080/', 3, 'http://shop:80', 'x', '${host} costs $5 shop', 'no'])
  })

  it("converts text to the default's type, and freezes what it gives", () => {
    const { read, failure } = load({
      'a.properties': 'port=80\nflag=TRUE\nname=x\nblank=',
      'b.json': '{"n": 1, "deep": {"list": [{}]}}',
    })
    expect([read(value('port', 1)), read(value('flag', false)), read(value('n', '')), read(value('port', {}))]).to.eql([
      80,
      true,
      '1',
      '80',
    ])
    expect(failure(value('name', 1))).to.equal(
      'PropertyError: The property name (a.properties:3), asked for by get(), is not a number, as its default is.\nFix: correct the value.',
    )
    expect(failure(value('blank', 1)) + failure(value('n', true))).to.match(/not a number[^]*not a boolean/)
    const fallback = { list: [{}] }
    for (const frozen of [read(value('deep')), read(value('none', fallback)), read(value('deep', z.any()))]) {
      expect([frozen, frozen.list, frozen.list[0]].map(Object.isFrozen)).to.eql([true, true, true])
    }
    expect(Object.isFrozen(fallback)).to.equal(false)
  })

  it('checks and types values with zod or valibot, without printing them', () => {
    const { read, failure } = load({ 'a.yaml': 'port: "80"\ndb:\n  password: hunter2\n  pin: 42' })
    expect([
      read(value('port', z.coerce.number())),
      read(value('none', z.string().default('d'))),
      read(value('port', v.string())),
    ]).to.eql([80, 'd', '80'])
    const quoting = z.any().refine(() => false, { error: ({ input }) => `bad ${JSON.stringify(input)}` })
    const throwing = z.any().transform((input) => new URL(input.password))
    for (const schema of [
      v.object({ password: v.pipe(v.string(), v.toUpperCase(), v.email()), pin: v.string() }),
      z.object({ password: z.number() }),
      quoting,
      throwing,
    ]) {
      expect(failure(value('db', schema)))
        .to.contain('The property db (a.yaml:2), asked for by get(), ')
        .and.not.match(/hunter2|42/i)
    }
    expect(failure(value('db', z.object({ password: z.number() })))).to.contain(
      'does not fit its schema: password: Invalid input: expected number, received string.',
    )
    expect(
      failure(
        value(
          'port',
          z.string().refine(async () => true),
        ),
      ),
    ).to.contain('has an asynchronous schema.')
  })

  it('reports missing values at start-up, with the bean that needs them', () => {
    defineBean({
      provide: token('Client'),
      inject: ['api.key', 'url', 'password', 'open', 'map'].map((path) => value(path)),
      useFactory: () => {},
    })
    expect(
      load({ 'a.yaml': 'url: ${NOT_SET}\npassword: a${b c!}\nopen: secret${\nmap: x${inner}\ninner: {}' })
        .problems()
        .map((it) => it.split('\n')[0]),
    ).to.eql([
      'PropertyError: The property api.key is not set, but Client (HERE) needs it. Looked in: a.yaml, world parameters.',
      'PropertyError: The property url (a.yaml:1) needs ${NOT_SET}, which is neither a property nor an environment variable.',
      'PropertyError: The property password (a.yaml:2) needs a placeholder, which is neither a property nor an environment variable.',
      'PropertyError: The property open (a.yaml:3) has a ${ that is never closed.',
      'PropertyError: The property map (a.yaml:4) puts a map or a list into text.',
    ])
  })

  const doubling = (line) => Array.from({ length: 30 }, (_, n) => line(n + 1, n)).join('\n')
  const broken = [
    ['a.yaml', 'a: 1\npassword: "hunter2\nb: 2', 'a.yaml:3 is not valid YAML: missing char.'],
    ['a.yaml', 'a: !secret hunter2', 'a.yaml:1 is not valid YAML: tag resolve failed.'],
    ['a.yaml', 'a: 1\na: hunter2', 'The key "a" is given twice (a.yaml:1 and a.yaml:2).'],
    ['a.yaml', 'a: *hunter2', 'a.yaml:1 has an alias with no anchor.'],
    ['a.yaml', '[a]: 1', 'a.yaml:1 has a key that is not plain text.'],
    ['a.yaml', '- hunter2', 'a.yaml:1 holds a list or a single value.'],
    ['a.yaml', 'a: &a [*a]', 'nested more than 32 levels deep (a.yaml:1)'],
    ['a.yaml', `a: ${'['.repeat(500_000)}`, 'nested more than 32 levels deep (a.yaml:1)'],
    [
      'a.yaml',
      `k0: &k0 x\n${doubling((n, m) => `k${n}: &k${n} [*k${m}, *k${m}]`)}`,
      'expand to more than 100000 values',
    ],
    ['a.yaml', 'x: 1\na: ${b}\nb:\n- ${a}', 'Placeholders refer to each other: a -> b.0 -> a (a.yaml:2).'],
    ['a.json', '{\n"password": hunter2}', 'a.json:2 is not valid JSON: invalid symbol.'],
    ['a.json', '{"a": 1,\n"a": 2}', 'The key "a" is given twice (a.json:1 and a.json:2).'],
    ['a.json', '[}'.repeat(200_000), 'nested more than 32 levels deep (a.json:1)'],
    ['a.json', `[${'0,'.repeat(100_001)}0]`, 'expand to more than 100000 values (a.json:1)'],
    ['a.properties', `${'a.'.repeat(40)}a=1`, 'nested more than 32 levels deep (a.properties:1)'],
    [
      'a.properties',
      Array.from({ length: 100_001 }, (_, n) => n).join('\n'),
      'expand to more than 100000 values (a.properties:100001)',
    ],
    [
      'a.properties',
      '#'.repeat(1024 * 1024 + 1),
      'a.properties cannot be read: it is larger than the limit of 1048576 bytes.',
    ],
    ['a.toml', '', 'The format of the property file a.toml is unknown.'],
  ]
  for (const [name, content, expected] of broken) {
    it(`refuses: ${expected}`, () => {
      expect(
        load({ [name]: content })
          .problems()
          .join(),
      )
        .to.contain(expected)
        .and.not.contain('hunter2')
    })
  }

  it('bounds what placeholders expand to', () => {
    const chain = (first, line) => load({ 'a.properties': `k0=${first}\n${doubling(line)}` }).failure(value('k30'))
    expect(chain('x'.repeat(999), (n, m) => `k${n}=\${k${m}}\${k${m}}`)).to.contain(
      'expands to more than 1048576 characters',
    )
    expect(chain('', (n, m) => `k${n}=\${k${m}}\${k${m}}`)).to.contain('expand to more than 100000 values')
    expect(chain('${a:${a:${a:${a:}}}}', (n, m) => `k${n}=\${k${m}}`)).to.contain('nested more than 32 levels')
  })

  it('names a folder given as a file, parameters that contain themselves, and a missing path', () => {
    const parameters = {}
    parameters.self = parameters
    configure({ properties: join(folderWith({ 'a.yaml/x': '' }), 'a.yaml') })
    expect(problems({ parameters }).join())
      .to.contain('it is not a regular file')
      .and.contain('levels deep (world parameters)')
    expect(thrown(() => value()).message).to.contain('value() needs a path.')
  })

  it('reads a file again for each container', () => {
    const file = join(folderWith({ 'a.json': '{"a": 1}' }), 'a.json')
    const first = createContainer({ properties: file })
    writeFileSync(file, '{"a": 2}')
    expect([first, createContainer({ properties: file })].map((root) => root.get(Properties).get('a'))).to.eql([1, 2])
  })

  it('makes beans from data', () => {
    class Client {
      constructor(public url) {}
    }
    defineBeans((define, properties) => {
      define({
        provide: Client,
        scope: 'prototype',
        primary: true,
        useFactory: () => new Client(properties.get('baseUrl')),
      })
      for (const [name, url] of Object.entries(properties.get('restBaseUrls', {}))) {
        define({ provide: Client, scope: 'prototype', name, useFactory: () => new Client(url) })
      }
    })
    const { read } = load({ 'a.yaml': 'baseUrl: main\nrestBaseUrls: { users: u, orders: o }' })
    expect([read(Client).url, read(named(Client, 'orders')).url, read(all(Client)).length]).to.eql(['main', 'o', 3])
    defineBeans(async () => {})
    defineBeans((_define, properties) => properties.get('absent'))
    expect(problems().join())
      .to.contain('defineBeans needs a synchronous function')
      .and.contain('The property absent is not set')
  })
})
