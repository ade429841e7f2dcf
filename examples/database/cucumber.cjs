const { DATABASE_URL: databaseUrl = '' } = process.env
const binaries = databaseUrl ? '' : require('./binaries.cjs')

const common = {
  requireModule: ['ts-node/register', 'cucumber-scenario-scope/register'],
  require: ['steps/**/*.ts'],
  worldParameters: { databaseUrl, binaries },
}
// Workers share a database only at DATABASE_URL, and we change the settings of no server but our own.
const skipped = ['@failures', '@leak', !databaseUrl && '@shared-database', !binaries && '@own-server'].filter(Boolean)

module.exports = {
  default: { ...common, tags: `not (${skipped.join(' or ')})` },
  // Fails on purpose: npx cucumber-js --profile failures
  failures: { ...common, tags: '@failures' },
  // So does this: SCENARIO_SCOPE_AUDIT=strict npx cucumber-js --profile leak
  leak: { ...common, tags: '@leak', worldParameters: { databaseUrl: '', binaries: require('./binaries.cjs') } },
}
