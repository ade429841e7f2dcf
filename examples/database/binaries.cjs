// The folder of PostgreSQL's server programs, if this machine has them. Debian keeps them off the PATH.
const { existsSync, readdirSync } = require('node:fs')
const { delimiter, join } = require('node:path')

const DEBIAN = '/usr/lib/postgresql'
const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((one, other) => other - one) : []
const folders = [...(process.env.PATH ?? '').split(delimiter), ...versions.map((name) => join(DEBIAN, name, 'bin'))]

// POSTGRES_BIN= chooses PGlite.
module.exports = process.env.POSTGRES_BIN ?? folders.find((folder) => existsSync(join(folder, 'initdb'))) ?? ''
