// The options `sql` and `migrate`: files as people and pg_dump save them, and what is wrong in them.
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { expect } from 'chai'
import pg from 'pg'
import { folderWith, rejection } from '../support/helpers'
import { chance, generateSchema } from './generate'
import { connected, contentOf, givenServer, OLD, rowsOf, VERSIONS, withDatabase } from './support'

const NOTE = (text) => `INSERT INTO notes VALUES ('${text}');`
const SAVED = `-- é\nINSERT INTO notes VALUES ('é😀\nx');\nCOPY notes FROM stdin;\nb\\tc\n\\.\n`
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le')

describe('SQL files', () => {
  const server = givenServer()
  async function notesFrom(files, patterns = ['.'], options = {}) {
    const folder = folderWith({ '0.sql': 'CREATE TABLE notes (note text)', ...files })
    let notes
    await withDatabase({ files: patterns.map((it) => join(folder, it)), server: server.urlOf(), ...options }, (play) =>
      play(async (db) => (notes = (await db.query('TABLE notes')).rows.map(({ note }) => note))),
    )
    return notes
  }

  it('are read with a BOM, CRLF, CR, in UTF-16 and in an encoding that they name', async () => {
    const crlf = SAVED.replaceAll('\n', '\r\n')
    const forms = [
      SAVED,
      `\ufeff${SAVED}`,
      crlf,
      SAVED.replaceAll('\n', '\r'),
      utf16(crlf),
      utf16(SAVED).swap16(),
      SAVED.trimEnd(),
    ]
    const files = Object.fromEntries(forms.map((form, index) => [`${index + 1}.sql`, form]))
    const latin = Buffer.from(`SET client_encoding = 'LATIN1';\n${NOTE('é\r\n')}`, 'latin1')
    expect(await notesFrom({ ...files, '90.sql': latin, '91.sql': '' })).to.eql([
      ...forms.flatMap(() => ['é😀\nx', 'b\tc']),
      'é\r\n',
    ])
  })

  it('run in natural order within each pattern, once each, whatever their names', async () => {
    const order = ['z/last', 'm/2', 'm/10', 'm/a/1', 'm/V1__a', 'm/V1.1__b', 'm/V2__c', `s/[1] $(x) 'é'`, 's/b', 's/c']
    const files = Object.fromEntries(order.map((name, index) => [`${name}.sql`, NOTE(index)]))
    const patterns = ['0.sql', 'z', 'm/**/*.sql', `s/[1] $(x) 'é'.sql`, 's/{c,[a-b]}.sq?', 'm/2.sql']
    expect(await notesFrom({ ...files, 'z/README.md': 'no SQL', 'm/.hidden.sql': 'no SQL' }, patterns)).to.eql(
      Object.keys(order),
    )
  })

  it('are split as psql splits them, and their settings for the database reach each copy', async () => {
    const sql = String.raw`\set ON_ERROR_STOP on
      /* a; /* nested; */ ' */ INSERT INTO notes VALUES ('a;''--'), (E'b\';'), ('c\'), ($x$d;$$ $x$); -- e; '
      CREATE FUNCTION "f;"(a$b$ int) RETURNS text BEGIN ATOMIC SELECT 1; SELECT CASE WHEN true THEN 'f' END; END;
      CREATE TABLE other (a int);;
      CREATE RULE r AS ON INSERT TO other DO (INSERT INTO notes VALUES ('g'); INSERT INTO notes VALUES ("f;"(1)));
      CREATE INDEX CONCURRENTLY ON other (a);
      BEGIN; INSERT INTO other VALUES (1); COMMIT;
      CREATE SCHEMA "my, app"; ALTER TABLE notes SET SCHEMA "my, app";
      DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET search_path = "my, app", public', current_database()); END $$`
    expect(await notesFrom({ '1.sql': sql, '2.sql': NOTE('h') })).to.eql([
      "a;'--",
      "b';",
      'c\\',
      'd;$$ ',
      'g',
      'f',
      'h',
    ])
  })

  for (const [content, message] of [
    [`${NOTE('😀😀😀😀')}\r\n\r\nSELECT '😀😀😀😀',\r\nnope\r\n;`, '1.sql:4: column "nope" does not exist\n  nope\n'],
    ['SELECT 1;\n-- why\nSELECT\n1 / 0;', '1.sql:3: division by zero'],
    ['\nCOPY notes FROM stdin;\na\nb\tc\n\\.\n', '1.sql:4: extra data after last expected column'],
    ['\nCOPY notes FROM stdin;\na\n', '1.sql:2: the rows of this COPY never end'],
    ["SELECT 1;\nSELECT 'a;\n", "1.sql:2: ' opens here and is never closed"],
    ['CREATE DATABASE shop;\n\\connect shop\n', '1.sql:2: \\connect is a command of psql'],
    ['\nDROP DATABASE postgres;', '1.sql:2: this statement makes or drops a database'],
    ['BEGIN; SELECT 1;', '1.sql begins a transaction and does not end it'],
    [Buffer.from("\nSELECT 'é';", 'latin1'), '1.sql:2 cannot be read as UTF-8'],
    [Buffer.from('SELECT 1', 'utf16le'), '1.sql:1 has a NUL byte'],
    ['PGDMP\x01', '1.sql is an archive'],
  ]) {
    it(`are reported with their line: ${String(message).split('\n')[0]}`, async () => {
      expect((await rejection(notesFrom({ '1.sql': content }))).message).to.include(message)
      expect(await server.ofRuns()).to.eql([])
    })
  }

  it('keep a secret out of an error, also where its name is in another line', async () => {
    for (const content of [
      "INSERT INTO notes (nme, password) VALUES ('ada', 'hunter2');",
      "INSERT INTO users (name, password) VALUES\n('ada', 'hunter2'),\n(nope, 'hunter2');",
      'COPY users (name, password) FROM stdin;\nada\thunter2\tmore\n\\.\n',
    ]) {
      const files = { '1.sql': 'CREATE TABLE users (name text, password text)', '2.sql': content }
      expect((await rejection(notesFrom(files))).message)
        .to.match(/2\.sql:\d: /)
        .and.not.include('hunter2')
    }
  })

  it('run without the half of a migration that would undo it', async () => {
    const [up, down] = [NOTE('up'), NOTE('down')]
    const files = {
      ...{ '1.up.sql': up, '1.down.sql': down, '2/up.sql': up, '2/down.sql': down },
      '3.sql': `-- migrate:up\n${up}\n-- migrate:down transaction:false\n${down}`,
      '4.sql': `-- +goose Down\r\n${down}\r\n-- +goose Up\r\n${up}`,
      '5.sql': `-- Up Migration\n${up}\n-- Down Migration\n${down}`,
      '6.shut.down.sql': `-- down migrations are not supported\n${up}`,
    }
    expect(await notesFrom(files)).to.eql(Array(6).fill('up'))
    const wrong = { '1.sql': '-- migrate:down\nSELECT 1;\n-- migrate:up\nSELECT nope;' }
    expect((await rejection(notesFrom(wrong))).message).to.include('1.sql:4: column "nope"')
  })

  it('must exist', async () => {
    expect((await rejection(notesFrom({}, ['db/*.sql']))).message).to.include('db/*.sql", which matches no file')
  })

  it('run after migrate, which may leave a pool open', async () => {
    const migrate = (url) =>
      new pg.Pool({ connectionString: url, idleTimeoutMillis: 1000 }).query(
        'CREATE TABLE notes AS SELECT current_user::text AS note',
      )
    expect(await notesFrom({ '1.sql': NOTE('then') }, ['1.sql'], { migrate })).to.eql(['postgres', 'then'])
    const words = [join(OLD, 'psql'), '-c', 'nonsense', server.urlOf()]
    const { message } = await rejection(notesFrom({}, ['.'], { migrate: words }))
    expect(message).to.match(/The migration `.*` exited with code 1. Its last output:\nERROR: +syntax error/)
  })

  for (const [name, binaries] of Object.entries(VERSIONS)) {
    it(`may be a plain dump by the pg_dump of ${name}, from a server with other roles`, async () => {
      const database = `dumped_${name.length}`
      await server.query(`CREATE DATABASE ${database}`)
      const url = server.urlOf('postgres', database)
      await rowsOf(url, generateSchema(chance(5), { count: 8, version: 15, isSuperuser: true }).sql)
      await rowsOf(
        url,
        `CREATE ROLE ${database}; ALTER TABLE log OWNER TO ${database}; GRANT ALL ON nothing TO ${database}`,
      )
      await rowsOf(
        url,
        String.raw`INSERT INTO log (what) VALUES ('\.'), (E'a\r\n\\.\n'), ('\restrict x'), (''), (NULL)`,
      )
      const sql = execFileSync(join(binaries, 'pg_dump'), [url], { maxBuffer: 2 ** 26 })
      expect(String(sql)).to.include('\nCOPY public.log').and.include(`OWNER TO ${database}`)
      const sorted = (content) => Object.entries<string[]>(content).map(([table, rows]) => [table, rows.toSorted()])
      const first = sorted(await connected(url, contentOf))
      for (const loader of new Set([binaries, OLD])) {
        await withDatabase({ sql, binaries: loader }, async (play) => {
          await play((db) => db.query('DELETE FROM log'))
          expect(sorted(await play(contentOf))).to.eql(first)
        })
      }
    })
  }
})
