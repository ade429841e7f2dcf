module.exports = {
  default: {
    requireModule: ['ts-node/register'],
    require: ['steps/*.ts'],
    format: ['html:reports/cucumber.html'],
  },
}
