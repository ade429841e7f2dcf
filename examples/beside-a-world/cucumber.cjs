// The features and the application of ../database, tested with a World and without this library.
// After npm ci in the repository's root, run in this folder: DATABASE_URL=postgres://… npx cucumber-js --parallel 2
module.exports = {
  default: {
    paths: ['../database/features'],
    requireModule: ['ts-node/register'],
    require: ['steps/*.ts'],
    format: ['html:reports/cucumber.html'],
  },
}
