// The text of "What happened", from journals that are filled by hand.
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { expect } from 'chai'
import { addEvidenceSource, configure, mask } from 'cucumber-scenario-scope'
import fc from 'fast-check'
import { HttpCall } from '../../dist/evidence/record/http-call'
import { Journal } from '../../dist/evidence/record/journal'
import { whatHappened } from '../../dist/evidence/show/what-happened'
import { thrown } from '../support/helpers'

const { running } = require('../../dist/evidence/sources')

function told(fill, { story = undefined, bodiesFrom = [] } = {}) {
  const journal = new Journal({} as never)
  const step = (text) => (running.call = { step: { keyword: 'When ', text } })
  const call = ({ url = 'http://localhost/', status = 200, sent = [], got = [], encoding = '', isWhole = true }) => {
    const made = new HttpCall('GET', url)
    journal.addCall(made)
    for (const chunk of sent) made.sent.add(chunk)
    made.sent.isWhole = isWhole
    made.answer(status, encoding ? ['Content-Encoding', encoding] : [])
    for (const chunk of got) made.received.add(chunk)
    if (isWhole) made.finish()
  }
  step('it runs')
  try {
    fill({ record: (source, text) => journal.record(source, text), call, step })
    const { short, long } = whatHappened(journal, { failed: running.call, story, bodiesFrom })
    return { short: short.replace(/ \(\d+ ms\)/g, ''), long: long?.replace(/ \(\d+ ms\)/g, ''), journal }
  } finally {
    running.call = undefined
  }
}

const times = (count, work) => Array.from({ length: count }, (_, index) => work(index))

describe('What happened', () => {
  it('goes step by step, in order of time', () => {
    const { short, long } = told(
      ({ record, call, step }) => {
        call({ sent: ['{\n  "tea": 1\n}'], got: ['ok'] })
        record('shop', 'Error: no tea\n    at pour (shop.js:1:2)\n')
        step('nothing happens')
        step('it fails')
      },
      { story: '{"Ada":{"id":1}}' },
    )
    expect(short.split('\n')).to.eql([
      'What happened',
      '  When it runs',
      '    http   GET http://localhost/ → 200',
      '             sent { "tea": 1 }',
      '             got  ok',
      '    shop   Error: no tea',
      '               at pour (shop.js:1:2)',
      '  When it fails  ← failed',
      '    story  Ada: {"id":1}',
    ])
    expect(long).to.equal(undefined)
  })

  it('keeps the failed, the latest and the quiet sources among thousands of events, in 40 lines', () => {
    const { short, long, journal } = told(({ record, call, step }) => {
      call({ url: 'http://localhost/early', status: 500 })
      record('app', 'TypeError: early')
      record('db', 'orders + {"id":1}')
      times(5000, (index) => {
        if (index % 3 === 0) step(`step ${index}`)
        call({ url: `http://localhost/${index}`, got: ['fine'] })
        record('app', `line ${index}`)
      })
    })
    expect(short.split('\n').length).to.be.within(36, 40)
    for (const part of ['/early → 500', 'TypeError: early', 'orders +', '/4999 → 200', 'line 4999', 'in full'])
      expect(short).to.contain(part)
    expect(short).not.to.contain('line 4900')
    expect(long)
      .to.contain('line 4900')
      .and.match(/\(\d+ earlier calls and lines were not kept\)/)
    expect(journal.calls.recent.length + journal.lines.get('app').recent.length).to.be.at.most(720)
  })

  it('never passes 40 lines, and has a longer text exactly when it left something out', () => {
    for (let count = 35; count < 42; count++) {
      const { short, long } = told(({ record }) => times(count, (index) => record('app', `line ${index}.`)))
      expect(short.split('\n').length).to.be.at.most(40)
      expect(short.includes('line 0.')).to.equal(long === undefined)
    }
    const { short, long } = told(({ record }) => record('app', `${'word '.repeat(100)}end`))
    expect([short.includes('word end'), long.includes('word end')]).to.eql([false, true])
  })

  it('shows a poll once', () => {
    const { short } = told(({ record, call }) =>
      times(50, () => {
        call({ got: ['queued'] })
        record('app', 'asked')
      }),
    )
    expect(short.split('\n').slice(2)).to.eql([
      '    http  GET http://localhost/ → 200 × 50',
      '            got  queued',
      '    app   asked × 50',
    ])
  })

  it('shows control characters as text, and drops colours', () => {
    const { short } = told(({ record, call, step }) => {
      step('a \x07 rings')
      record('a\nb', '\x1b[31mred\x1b[0m \x1b[2J\x1b]0;title\x07\r\0\x9b\u202e <b>')
      call({ url: 'http://localhost/\x1b[1A', got: ['\x1b[2K\b'] })
    })
    expect(short).to.contain('a\\x0ab  red \\x1b[2J\\x1b]0;title\\x07\\x0d\\x00\\x9b\\u202e <b>')
    expect(short.replaceAll('\n', '')).not.to.match(/\p{Cc}/u)
  })

  it('reads the start of a compressed body, and does not print a binary one', () => {
    const text = `the start ${times(5000, (index) => index * 7919).join(' ')}`
    const got = (bytes, encoding?) => told(({ call }) => call({ got: [bytes], encoding })).short.split('got  ')[1]
    expect(got(gzipSync(text), 'gzip')).to.match(/^the start 0 7919/)
    expect(got(brotliCompressSync(text), 'br')).to.match(/^the start 0 7919/)
    expect(got(Buffer.from('broken'), 'gzip')).to.equal('[6 bytes of gzip]')
    expect(got(Buffer.from('password=x', 'utf16le'))).to.equal('[20 bytes, not text]')
    expect(got(Buffer.from('un café noir', 'latin1'))).to.equal('un caf\ufffd noir')
    expect(got('<!DOCTYPE html><head><title>x</title></head>\n<body>No tea</body>')).to.equal('…<body>No tea</body>')
  })

  it('shows bodies for loopback, and for the hosts that are named', () => {
    const shows = (host, bodiesFrom = []) =>
      told(({ call }) => call({ url: `http://${host}/`, got: ['tea'] }), { bodiesFrom }).short.includes('got  tea')
    for (const host of ['localhost:1', 'a.localhost', '127.0.0.2', '[::1]:1']) expect(shows(host), host).to.equal(true)
    for (const host of ['localhost.test', '127.0.0.1.test', 'shop.test']) expect(shows(host), host).to.equal(false)
    expect(['a.shop.test', 'ashop.test'].map((host) => shows(host, ['*.shop.test']))).to.eql([true, false])
  })

  it('masks the secret and not the message around it', () => {
    const cases = [
      ['TokenExpiredError: jwt expired'],
      [`waiting for getByRole('textbox', { name: 'Password' }), getByLabel('Password') and locator('#token')`],
      ['GET /pay?code=SAVE10 200'],
      ['\x1b[31mred\x1b[39m'],
      ['GET /in?token=abc 302 4 ms', 'GET /in?token=*** 302 4 ms'],
      [
        'to "http://h/#access_token=abc", waiting until "load"',
        'to "http://h/#access_token=***", waiting until "load"',
      ],
      ['{"next":"/in?token=abc&a=1","b":2}', '{"next":"/in?token=***&a=1","b":2}'],
      ['Key (email)=(ada@shop.test) already exists.'],
      ['Key (a, token)=(1, x), y) already exists.', 'Key (a, token)=(***) already exists.'],
      ["{\n  code: '1',\n  constraint: 't_token_key',\n  file: 'a.c',\n  line: '6'\n}"],
      ["{\n  constraint: 't_token_key',\n  file: 'a.c',\n  line: '6',\n}"],
      ["[\n  'cookie',\n  'abc',\n  'Host',\n  'h'\n]", "[\n  'cookie',\n  ***,\n  'Host',\n  'h'\n]"],
      ['{"type":"password","name":"a"}'],
      [
        '<input name=csrf_token value=abc><input name=a value=b>',
        '<input name=csrf_token value=***><input name=a value=b>',
      ],
      ['oops {token: abc}', 'oops {token: ***}'],
      ['{ a: { token: a}b } }', '{ a: { token: *** } }'],
      ['added to tokens {"id":1,"user_id":2}\nadded to tokens {"id":2,"user_id":2}'],
      ['token: abc}', 'token: ***'],
      ['added to sessions {"sid":"abc","user_id":2}', 'added to sessions {"sid":***,"user_id":2}'],
      ['/in?password=two words', '/in?password=***'],
      ['\x1b[32mpassword\x1b[39m: abc', 'password: ***'],
      ['Failed to refresh token: connect ECONNREFUSED', 'Failed to refresh token: *** ECONNREFUSED'],
      ['POST /oauth/token: 500 database down', 'POST /oauth/token: *** database down'],
      ['invalid token: bearer abc', 'invalid token: ***'],
      ['invalid password: two words', 'invalid password: ***'],
      ['{"error":"bad password: a \\"b\\", c","field":"name"}', '{"error":"bad password: ***","field":"name"}'],
      ['password: |\n  a\n  b\nuser: ada', 'password: ***\nuser: ada'],
      ['[{"value":"1"},{"value":"2","name":"token"}]', '[{"value":"1"},{"value":***,"name":"token"}]'],
      ['insert into "users" ("name", "password") values ($1, $2), (?, DEFAULT) - duplicate key'],
      ["INSERT INTO teas (name) VALUES ('Assam')"],
      ['SELECT password FROM users WHERE id = $1 -- PARAMETERS: [7]'],
      [
        'node app.js --no-cookies --port 80 --db-password abc --open',
        'node app.js --no-cookies --port 80 --db-password *** --open',
      ],
      ['{"path":"/reset-password","value":"1"}'],
      [' a | pin\n---+---\n b | 1\n(1 row)', ' a | pin\n---+---\n b |***\n(1 row)'],
      [
        "INSERT INTO t (pin) VALUES (1), ('a'') b'), ('c\\') d') RETURNING id",
        'INSERT INTO t (pin) VALUES *** RETURNING id',
      ],
    ]
    for (const [text, expected = text] of cases) expect(mask(text)).to.equal(expected)
    expect(told(({ record }) => record('app', 'at Promise<Token> f\nError: no tea')).short).to.contain('Error: no tea')
  })

  it('refuses a setting or a source that would do nothing', () => {
    for (const evidence of [
      'yes',
      {},
      { bodiesFrom: 'https://a.test' },
      { bodiesFrom: ['a.test:80'] },
      { bodies: '*' },
    ])
      expect(thrown(() => configure({ evidence } as never)).message).to.match(/"evidence".*\nFix: give true, false or/)
    expect(thrown(() => addEvidenceSource({} as never)).message).to.contain('needs a name')
  })
})

describe('A secret in What happened', () => {
  // No other text has a Q or a Z, so any two of these letters in a row are a leak.
  const LEAK = /[QZ]{2}/
  const secret = fc.string({ unit: fc.constantFrom('Q', 'Z'), minLength: 24, maxLength: 60 })
  const name = fc.constantFrom('password', 'accessToken', 'api_key', 'client-secret', 'sessionId', 'pwd')
  const FORMS = [
    (name, value) => JSON.stringify({ a: 1, [name]: value }),
    (name, value) => JSON.stringify({ [name]: { inner: [value, value] } }, null, 2),
    (name, value) => JSON.stringify({ body: JSON.stringify({ [name]: value }) }),
    (name, value) => `a=1&${name}=${value}&b=2`,
    (name, value) => `GET /in?${name}=${value} 200`,
    (name, value) => `/in?next=%2Fa%3F${name}%3D${value}`,
    (name, value) => `\x1b[32m${name}\x1b[39m: ${value}`,
    (name, value) => `<${name}>\n${value}\n</${name}>`,
    (name, value) => `<input name="${name}" value="${value}">`,
    (name, value) => `<meta name="${name}" content="${value}">`,
    (name, value) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n--b--`,
    (name, value) => `user,${name},role\nada,${value},admin\nalan,${value},guest`,
    (name, value) => `${name},user\n${value},ada\n${value},alan`,
    (name, value) => `"user","${name}","role"\n"ada","${value}","admin"`,
    (name, value) => `<input type=hidden name=${name} value=${value}><input name=${name} value=${value}>`,
    (name, value) => `{${name}: ${value}} ${value}}`,
    (name, value) => `[\n  'Host',\n  'a',\n  '${name}',\n  '${value}'\n]`,
    (name, value) => `  detail: 'Key (${name})=(${value}) already exists.',`,
    (name, value) => JSON.stringify({ detail: `Key (a, "${name}")=(1), ${value}) is not present in table "b".` }),
    (name, value) => `Key (lower(${name}))=(${value}) conflicts with existing key (lower(${name}))=(${value}).`,
    (name, value) => `INSERT INTO t (a, ${name})\nVALUES (f(1), 'it''s )${value}'),\n  (2, '${value}');`,
    (name, value) => `/in?state=${encodeURIComponent(JSON.stringify({ [name]: `",${value}` }))}`,
    (name, value) => `<p data-props="${JSON.stringify({ [name]: value }).replaceAll('"', '&quot;')}">`,
    (name, value) => `${name}: >-\n  ${value}\n  ${value}`,
    (name, value) => JSON.stringify({ error: `invalid ${name}: "a", ${value}`, a: 1 }).replace('\\"a', 'a'),
    (name, value) => `node app.js --db-${name} ${value} --verbose`,
    (name, value) => `┌───┬───┐\n│ user │ ${name} │\n├───┼───┤\n│ 'ada' │ '${value}' │\n└───┴───┘`,
    (name, value) => ` user | ${name}\n------+-----\n ada  | ${value}\n(1 row)`,
    (name, value) => `<tr><th scope="row">${name}</th>\n  <td><b>${value}</b></td></tr>`,
    (name, value) => JSON.stringify({ field: name, message: 'too short', rejectedValue: value }),
    (name, value) => JSON.stringify({ loc: ['body', name], msg: 'too short', input: value }),
    (name, value) => `SELECT * FROM t WHERE ${name.replace('-', '_')} IN ('a', '${value}')`,
    (name, value) => `INSERT INTO "t"("a", "${name}") VALUES ($1, $2) -- PARAMETERS: ["a","${value}"]`,
    (name, value) => `Failed query: update t set ${name.replace('-', '_')} = $1\nparams: ${value},1`,
    (name, value) => `sql: 'insert into t (${name}) values (?)',\nbindings: [\n  'a',\n  '${value}'\n]`,
    (name, value) => JSON.stringify(`"${name.replace('-', '_')}" with value "${value}" fails to match the pattern`),
    (_, value) => `Failed to refresh token: ${value} has expired`,
    (_, value) => `ALTER USER ada WITH PASSWORD '${value}'`,
    (_, value) => `Failing row contains (1, f(x), ${value}, null).`,
    (_, value) => `Bearer ${value}`,
    (_, value) => `postgres://ada:${value}@db/shop`,
    (_, value) => `eyJhbGciOiJI.${value}.${value}`,
    (_, value) => `sk-${value}`,
    (_, value) => `ghp_${value}`,
    (_, value) => `/back?code=${value}`,
    (_, value) => `-----BEGIN PRIVATE KEY-----\n${`${value}\n`.repeat(20)}-----END PRIVATE KEY-----`,
  ]
  const planted = fc.tuple(fc.constantFrom(...FORMS), name, secret).map(([form, name, value]) => form(name, value))
  const share = fc.nat(100).map((percent) => percent / 100)
  const holds = (numRuns, arbitraries, fill) =>
    fc.assert(
      fc.property(fc.tuple(...arbitraries), (values) => {
        const { short, long = '' } = told((tools) => fill(tools, ...values))
        expect(short + long).not.to.match(LEAK)
      }),
      { seed: 29, numRuns },
    )
  /** It shrinks when it is masked, which brings the place of a later cut into view. */
  const filler = (length) => `token="${'x'.repeat(Math.max(0, length - 9))}"\n`

  it('is not shown wherever a body is cut, split or still arriving', () => {
    const encoding = fc.constantFrom('', 'gzip')
    holds(600, [planted, share, fc.nat(2), encoding], ({ call }, text, share, kind, encoding) => {
      const at = Math.floor(text.length * share)
      const pack = (body) => (encoding ? gzipSync(body) : Buffer.from(body))
      if (kind === 0) call({ sent: [text.slice(0, at), Buffer.from(text.slice(at))], got: [pack(text)], encoding })
      else if (kind === 1) call({ sent: [text.slice(0, at)], got: [pack(text.slice(0, at))], encoding, isWhole: false })
      else
        call({ sent: [filler(4096 - at) + text], got: [pack(filler((encoding ? 8192 : 4096) - at) + text)], encoding })
    })
  })

  it('is not shown wherever a line is shortened', () => {
    holds(
      400,
      [planted, share, fc.constantFrom(140, 200, 2000, 4000)],
      ({ record, call, step }, text, share, limit) => {
        const start = Math.max(0, limit - Math.floor(text.length * share))
        const padding = limit === 4000 ? filler(start).replace('\n', ' ') : '. '.repeat(start / 2)
        const line = text.includes('\n') ? `${padding}\n${text}` : padding + text
        step(line)
        record('app', line)
        record(text, 'a line')
        call({ url: `http://localhost/ ${line}`, got: [line] })
      },
    )
  })

  it('is not shown when its lines come one by one, between others, and its start is dropped', () => {
    holds(200, [planted, fc.nat(25), fc.constantFrom(0, 125, 275)], ({ record, call, step }, text, shift, before) => {
      times(before + shift, (index) => record('app', `line ${index}`))
      for (const line of text.split('\n')) {
        record('app', line)
        record('other', 'between')
        step('the next step')
        call({})
      }
      if (before > 0) times(475, (index) => record('app', `later ${index}`))
    })
  })

  it('is not shown at the end of a long list of parameters', () => {
    expect(mask(`UPDATE t SET a = $1, pin = $2\nparams: ${'x'.repeat(5000)},QZ`)).not.to.match(LEAK)
  })

  it('is not shown where its name comes after it', () => {
    expect(mask('<input value="QZ" name="_csrf">')).to.equal('<input value=*** name="_csrf">')
    expect(mask('{"value":"QZ","msg":"short","path":"pin"}')).to.equal('{"value":***,"msg":"short","path":"pin"}')
    expect(mask("bindings: [ 'QZ' ],\nsql: 'insert into t (pin) values (?)'")).not.to.match(LEAK)
    expect(mask("Duplicate entry 'QZ' for key 'users.token'")).to.equal("Duplicate entry '***' for key 'users.token'")
  })

  it('is not shown in a long table, or in a key whose start came before the scenario', () => {
    const { short, long } = told(({ record }) => {
      record('app', `user,password\n${times(2000, (index) => `user ${index},QZQZ`).join('\n')}`)
      record('other', `${'QZ'.repeat(32)}\nQZ==\n-----END PRIVATE KEY-----`)
    })
    expect(short + long)
      .to.contain('user 1999,***')
      .and.not.match(LEAK)
  })
})
