module.exports = {
  default: {
    requireModule: ['ts-node/register', 'cucumber-scenario-scope/register'],
    require: ['steps/**/*.ts'],
  },
}
