import { expect } from 'chai'
import { Component, value } from 'cucumber-scenario-scope/container'
import * as v from 'valibot'
import { z } from 'zod'
import { stderrOf } from '../support/helpers'
import { load } from '../support/properties'

const read = (files, path, ...rest) => load(files).read(value(path, ...rest))
const under = (profiles, files, path) => load(files, { profiles }).read(value(path))

describe('sections of a property file', () => {
  const ON = 'spring.config.activate.on-profile'
  const files = [
    { 'a.properties': `url=local\n#---\n${ON}=prod\nurl=prod` },
    { 'a.properties': `url=local\n!---\nurl=prod\n${ON}=eu, prod` },
    { 'a.properties': `url=local\n# -----\n# Production\n${ON}=prod\n#---\n# Database\n#---\nurl=prod` },
    { 'a.yaml': `url: local\n---\n${ON}: prod\nurl: prod` },
    { 'a.yml': '---\nurl: local\n---\nspring: { config: { activate: { on-profile: [eu, prod] } } }\nurl: prod\n---' },
    { 'a.yaml': 'url: local\nspring.profiles.active: prod\n---\nspring:\n  profiles: prod\nurl: prod' },
    { 'a.yaml': `url: prod\n---\n${ON}: '!prod'\nurl: local` },
    { 'a.yaml': `url: prod\n---\n${ON}: default\nurl: local\n---\n${ON}: prod & (eu | us)\nurl: other` },
    { 'a.yaml': `url: local\n---\n${ON}: prod\nurl: prod\n---\nspring.config.activate.on-cloud-platform: k\nurl: k` },
  ]
  for (const file of files) {
    it(`apply under their profile only: ${JSON.stringify(file)}`, () => {
      expect([read(file, 'url'), under('prod', file, 'url')]).to.eql(['local', 'prod'])
    })
  }

  it('merge in order where they have no condition, and refuse one that cannot be read', () => {
    expect(read({ 'a.yaml': 'db: { a: 1, b: 1 }\n---\ndb.b: 2' }, 'db')).to.eql({ a: 1, b: 2 })
    for (const condition of ['a &', '${STAGE}', "''"])
      expect(load({ 'a.yaml': `a: 1\n---\n${ON}: ${condition}` }).problems()[0]).to.contain(
        'a.yaml:3 does not say under which',
      )
  })
})

describe('.env files', () => {
  it('give each value as it was typed', () => {
    const lines = {
      'export X=a b  ': 'a b',
      'X = http://a/#top # comment': 'http://a/#top',
      'X= # comment': '',
      'X=#fff': '#fff',
      'X: 0042': '0042',
      'X="a # b" # comment': 'a # b',
      'X="one\\ntwo \\"2\\" \\d"': 'one\ntwo "2" \\d',
      'X="one\ntwo"\nY=1': 'one\ntwo',
      "X='${Y}\\n'": '${Y}\\n',
      'X="\\${Y} $Y"': '${Y} $Y',
      'X=`it\'s "so"`': 'it\'s "so"',
      'X="C:\\new\\"': 'C:\\new\\',
      'Y=1\nexport Y\nX=${Y}${NOT_SET:-2}': '12',
      'X=1\nX=a=b': 'a=b',
    }
    for (const [text, expected] of Object.entries(lines)) expect(read({ '.env': text }, 'X'), text).to.equal(expected)
  })

  it('have a file for each profile', () => {
    expect(under('ci', { '.env': 'A=1', '.env.ci': 'A=2' }, 'A')).to.equal('2')
    expect(under('ci', { 'shop.env': 'A=1', 'shop-ci.env': 'A=2' }, 'A')).to.equal('2')
  })

  it('say so when they hide a variable of the environment, and how to let that win', async () => {
    expect(await stderrOf(() => expect(read({ '.env': 'PATH=x' }, 'PATH')).to.equal('x'))).to.contain(
      'though the environment gives it another value.\nFix: to let the environment win, write PATH=${PATH:-default}',
    )
    expect(
      await stderrOf(() => expect(read({ '.env': 'PATH=${PATH:-x}' }, 'PATH')).to.equal(process.env.PATH)),
    ).to.equal('')
  })
})

describe("a profile's file", () => {
  const over = (base, top, path, extension = 'yaml') =>
    under('ci', { [`a.${extension}`]: base, [`a-ci.${extension}`]: top }, path)

  it('overrides a value in either spelling, and leaves host names whole', () => {
    expect(over('app: { db: { url: base, user: u } }', 'app: { db.url: ci }', 'app')).to.eql({
      db: { url: 'ci', user: 'u' },
    })
    expect(over('app: { db.url: base }', 'app: { db: { url: ci } }', 'app')['db.url']).to.equal('ci')
    expect(over('hosts: { a: { x: 1 } }', 'hosts: { a.example: 2 }', 'hosts')).to.eql({ a: { x: 1 }, 'a.example': 2 })
  })

  it('erases a map with null, and not with a key whose children are commented out', () => {
    expect(over('db: { url: base }', 'db:\n  # url: ci', 'db')).to.eql({ url: 'base' })
    expect(over('db: { url: base }', 'db: null', 'db')).to.equal(null)
    expect(over('db: { url: base }', 'db: none', 'db')).to.equal('none')
  })

  it('keeps the keys above and below a flat one', () => {
    const both = (base, top) => ['log', 'log.level'].map((path) => over(base, top, path, 'properties'))
    expect(both('log=on\nlog.level=debug', 'log=off')).to.eql(['off', 'debug'])
    expect(both('log.level=debug', 'log=off')).to.eql(['off', 'debug'])
    expect(both('log=on', 'log.level=info')).to.eql(['on', 'info'])
  })

  it('is found for each name in a list, in any format of Spring', () => {
    const files = { 'shop.yaml': 'a: { x: 1 }', 'shop-ci.properties': 'a.y=2', 'shop-eu.yml': 'a.z: 3' }
    expect(under('ci, eu', files, 'a')).to.eql({ x: 1, y: '2', z: 3 })
  })

  it('is missed with a warning, unless a bean or a section has a use for the profile', async () => {
    @Component({ profile: '!quick' })
    class Slow {}
    const files = { 'shop.yaml': 'a: 1\n---\nspring.profiles: eu', 'shop-ci.yaml': 'a: 2' }
    expect(await stderrOf(() => under(['CI', 'ci', 'quick', 'eu'], files, 'a'))).to.equal(
      'cucumber-scenario-scope: The profile "CI" selects no file, no section of one and no bean.\n' +
        'Fix: check its spelling and its case, or drop it.\n',
    )
  })
})

describe('a value', () => {
  it('that looks like a number is text as it was typed, for whoever wants text', () => {
    for (const typed of ['0042', '1.10', '+1555', '12e3456', '0x1F', '1e3']) {
      const { read } = load({
        'a.yaml': `n: ${typed}\nwhole: \${n}\npart: v\${n}\nmap: { n: ${typed} }\nlist: [${typed}]`,
      })
      const ways = [
        ...[value('n', ''), value('n', z.string()), value('n', v.string()), value('whole'), value('whole', '')],
        ...[value('n', z.coerce.string()), value('list.0', '')],
      ]
      expect(ways.map(read)).to.eql(ways.map(() => typed))
      expect([value('part'), value('map', z.object({ n: z.string() })), value('list', [''])].map(read)).to.eql([
        `v${typed}`,
        { n: typed },
        [typed],
      ])
    }
    expect([read({ 'a.json': '{"n": 1.10}' }, 'n', ''), read({ 'a.yaml': 'n: 1.10' }, 'n')]).to.eql(['1.10', 1.1])
  })

  it('that is text becomes what its default or its schema wants', () => {
    const { read, failure } = load({
      'a.yaml': 'n: ${RETRIES:2}\nflags: [yes, On, off, "NO"]',
      'b.properties': 'db.port=80\ndb.ssl=yes\ndb.pin=0042\ndb.ports=1, 2\nbrowsers=chrome,firefox\nnone=',
    })
    expect(
      [value('n', z.int()), value('n', v.number()), value('flags', [true]), value('flags.2', true)].map(read),
    ).to.eql([2, 2, [true, true, false, false], false])
    const db = z.object({ port: z.int(), ssl: z.boolean(), pin: z.string(), ports: z.array(z.int()) })
    expect(read(value('db', db))).to.eql({ port: 80, ssl: true, pin: '0042', ports: [1, 2] })
    expect([value('browsers', []), value('none', []), value('db.ports', [0]), value('browsers', '')].map(read)).to.eql([
      ['chrome', 'firefox'],
      [],
      [1, 2],
      'chrome,firefox',
    ])
    expect(failure(value('db.port', z.int().max(9)))).to.contain('as a number: Too big')
    const nested = z.lazy(() => z.array(nested))
    expect(failure(value('browsers', nested))).to.contain('does not fit its schema')
  })

  it('with an index is an item of a list', () => {
    const file = { 'a.properties': 'hosts[1]=b\nhosts[0]=a\nshops[0].name=x\ngrid[0][0]=1\ngap[1]=g' }
    expect(['hosts', 'shops', 'grid'].map((path) => read(file, path, []))).to.eql([
      ['a', 'b'],
      [{ name: 'x' }],
      [['1']],
    ])
    expect(['hosts[1]', 'hosts.1', 'gap[1]'].map((path) => read(file, path))).to.eql(['b', 'b', 'g'])
    expect(load(file).failure(value('gap', []))).to.contain('number its items from [0], with no gap.')
  })

  it("is read in Java's own encoding from a .properties file, and in no other code page", () => {
    const latin1 = Buffer.from('city=Köln', 'latin1')
    expect(read({ 'a.properties': latin1 }, 'city')).to.equal('Köln')
    const cyrillic = Buffer.from('city=\xca\xe8\xe5\xe2', 'latin1')
    expect(load({ 'a.properties': cyrillic }).problems()[0]).to.contain('uses a legacy code page')
    expect(load({ 'a.properties': Buffer.concat([Buffer.from('a=é\n'), latin1]) }).problems()[0]).to.contain(
      ':2 is not valid UTF-8',
    )
  })

  it("is not taken from the environment or from Spring's own keys", () => {
    process.env.SERVER_PORT = '1'
    const file = {
      'a.yaml': 'server.port: 2\nshell: ${NOT_SET:-8080}\nspring.profiles.active: ci',
      'a-ci.yaml': 'server.port: 3',
    }
    expect([read(file, 'server.port'), read(file, 'shell')]).to.eql([2, '-8080'])
    delete process.env.SERVER_PORT
  })
})

describe('a slip in a property file', () => {
  const slips = [
    ['a.yaml', 'db:\n\u00a0\u00a0a: hunter2', 'a.yaml:2 has a no-break space'],
    ['a.yaml', 'b: 1\na:\u00a0hunter2', 'a.yaml:2 has a no-break space'],
    ['a.properties', '\u00a0a=hunter2', 'a.properties:1 has a no-break space'],
    ['a.yaml', 'a: &hunter2', 'a.yaml:1 has no value, because & begins an anchor.\n   Fix: quote the value.'],
    ['a.yaml', 'a.b: 1\na: { b: 2 }', 'The key "a.b" is given twice (a.yaml:1 and a.yaml:2).'],
    ['a.json', '{"a": {"b.c": {"d": 1}, "b": {"c": {"d": 2}}}}', 'The key "b.c.d" is given twice'],
    ['a.properties', 'a=C:\\users\\hunter2', 'a.properties:1 has a backslash that would be read as an escape.'],
    ['a.properties', 'a=C:\\temp', 'has a backslash that would be read as an escape.'],
    ['a.properties', 'a=SHOP\\hunter2', 'has a backslash that would be read as an escape.'],
    ['a.yaml', 'a: "C:\\temp"', 'has a backslash that would be read as an escape.'],
    ['a.yaml', 'a: "C:\\users"', 'Fix: use single quotes.'],
    ['a.yaml', 'a: @hunter2', 'Fix: quote the value.'],
    ['a.yaml', 'a: !hunter2', 'Fix: quote the value.'],
    ['a.yaml', 'a: [${X:1}]', 'Fix: quote the value.'],
    ['a.yaml', 'a: b: hunter2', 'Fix: quote the value.'],
    ['a.yaml', 'a:hunter2', 'add a space after the colon.'],
    ['a.yaml', 'b: 1\na:hunter2\nc: 1', 'Fix: add a space after the colon.'],
    ['a.yaml', 'a: {password:hunter2}', 'Fix: add a space after the colon.'],
    ['a.yaml', 'a:\n\tb: 1', 'Fix: indent with spaces.'],
    ['a.yaml', 'a: { password: "ab${hunter2}" }', 'needs a placeholder, which is neither'],
    ['a.yaml', 'a: postgres://u:ab${hunter2}@db', 'needs a placeholder, which is neither'],
    ['a.yaml', 'a: { password: "${DB_PASSWORD}" }', 'needs ${DB_PASSWORD}, which is neither'],
    ['a.yaml', `a: [${'1,'.repeat(519_990)}]`, 'expand to more than 100000 values (a.yaml:1)'],
    ['a.yaml', `a: [${'[]'.repeat(200_000)}]`, 'expand to more than 100000 values (a.yaml:1)'],
    ['.env', 'b=1\nhunter2', '.env:2 is not of the form NAME=value.'],
    ['.env', 'a="hunter2\nb=1', '.env:1 has a quote that is not closed'],
  ]
  for (const [name, content, expected] of slips) {
    it(`is named: ${JSON.stringify(content.slice(0, 40))}`, () => {
      expect(load({ [name]: content }).failure(value('a')))
        .to.contain(expected)
        .and.not.contain('hunter2')
    })
  }

  it('shows no key that may be a password', () => {
    for (const schema of [z.strictObject({}), v.strictObject({})])
      expect(load({ 'a.yaml': 'a: {hunter2}' }).failure(value('a', schema)))
        .to.contain('does not fit')
        .and.not.contain('hunter2')
  })

  it('that may be meant gets a warning, and one that nobody reads does no harm', async () => {
    const output = await stderrOf(() => read({ 'a.yaml': 'colour: #fff\ndb:\n  url:localhost\nempty: # none' }, 'db'))
    expect(output.match(/a.yaml.*/g)).to.eql([
      'a.yaml:1 has no value, because # begins a comment.',
      'a.yaml:3 is read as one value, and not as a key and its value.',
    ])
    expect(read({ 'a.properties': 'pattern=\\d+\na=C\\:\\\\x\\ty' }, 'a')).to.equal('C:\\x\ty')
    expect(read({ 'a.yaml': 'none: &none\na: *none' }, 'a')).to.equal(null)
  })
})
