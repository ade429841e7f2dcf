// Masks texts that are made to stall each pattern, at two lengths. A report never masks more than 3,000 characters at once.
const { dirname, join } = require('node:path')
const { median, row } = require('./measure.cjs')
const { maskSecrets } = require(join(dirname(require.resolve('cucumber-scenario-scope')), 'platform/mask-secrets'))

const UNITS = [
  'a',
  ' ',
  '\\',
  '"',
  'eyJ-',
  'password',
  'password=',
  'pwd="\\',
  'token=a;',
  'auth:{',
  '<token>',
  '<a ',
  '://a:',
  'Bearer ',
  'basic a',
  '-----BEGIN PRIVATE KEY',
  'pwd,a\n',
  ' -u a',
  'sk-',
]

function milliseconds(text) {
  const times = Array.from({ length: 5 }, () => {
    const started = performance.now()
    maskSecrets(text)
    return performance.now() - started
  })
  return median(times)
}

const results = UNITS.map((unit) =>
  [100_000, 1_000_000].map((length) => milliseconds(unit.repeat(length / unit.length))),
)
const [short, long] = results.reduce((worst, result) => (result[1] > worst[1] ? result : worst))
row(
  process.env.BENCH_LABEL,
  `the slowest of ${UNITS.length} texts`,
  `100 kB: ${short.toFixed(1)} ms`,
  `1 MB: ${long.toFixed(1)} ms`,
)
