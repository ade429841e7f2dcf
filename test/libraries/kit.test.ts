import { declareKitTests } from '../compatibility/kit'

// Cucumber words its snippets differently.
const PLAIN_DIFFERS = [
  'all-statuses',
  'examples-tables-undefined',
  'hooks-undefined',
  'retry-undefined',
  'undefined',
  'unknown-parameter-type',
]
// It has no attachments in run hooks and no option that crashes a run.
const UNSUPPORTED = ['global-hooks-attachments', 'test-run-exception']

describe("Cucumber's compatibility kit, on 13", () => declareKitTests(13, PLAIN_DIFFERS, UNSUPPORTED))
