import { declareKitTests } from './kit'

const PLAIN_DIFFERS = [
  // It words its snippets differently.
  ...[
    'all-statuses',
    'examples-tables-undefined',
    'hooks-undefined',
    'retry-undefined',
    'undefined',
    'unknown-parameter-type',
  ],
  // It assembles test cases before the run hooks, and stops at the first of those that fails.
  ...['global-hooks', 'global-hooks-afterall-error', 'global-hooks-beforeall-error'],
]
// cucumber-js 12 has no attachments in run hooks and no option that crashes a run.
const UNSUPPORTED = ['global-hooks-attachments', 'test-run-exception']

describe("Cucumber's compatibility kit, on 12", () => declareKitTests(12, PLAIN_DIFFERS, UNSUPPORTED))
