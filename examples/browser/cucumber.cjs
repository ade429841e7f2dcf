const common = {
  requireModule: ['ts-node/register'],
  require: ['steps/**/*.ts'],
  format: ['progress', 'html:reports/cucumber.html'],
}

module.exports = {
  default: { ...common, tags: 'not @failures' },
  // Fails on purpose: npx cucumber-js --profile failures
  failures: { ...common, tags: '@failures' },
}
