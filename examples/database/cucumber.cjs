const common = {
  requireModule: ['ts-node/register', 'cucumber-scenario-scope/register'],
  require: ['steps/**/*.ts'],
}

module.exports = {
  // With PGlite, each worker has a database to itself, so there is nobody to meet.
  default: { ...common, tags: process.env.DATABASE_URL ? 'not @failures' : 'not @failures and not @server' },
  // Fails on purpose: npx cucumber-js --profile failures
  failures: { ...common, tags: '@failures' },
}
