// Cucumber's tag expressions, by its own parser, which loads only for suites that use them.
import type { Condition } from '../container/declare/registry'
import { DefinitionError, describeError } from '../container/errors'
import type { CallSite } from '../platform/source/call-site'

export function tagCondition(expression: string, site: CallSite): Condition {
  const { parse } = require('@cucumber/tag-expressions') as typeof import('@cucumber/tag-expressions')
  try {
    // The parser accepts a bare word, which no scenario could ever match.
    if (!expression.includes('@')) throw new Error('a tag starts with @')
    const parsed = parse(expression)
    return (tags) => parsed.evaluate(tags as string[])
  } catch (error) {
    throw new DefinitionError(
      `${JSON.stringify(expression)} is not a tag expression (${site}): ${describeError(error)}`,
      "write it like '@api and not @slow'.",
    )
  }
}
