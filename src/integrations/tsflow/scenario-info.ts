// A scenario's title and tags, with readers for tags of the form `@name` and `@name(value)`.
import { DefinitionError } from '../../container/errors'

/** Describes the running scenario. */
export class ScenarioInfo {
  constructor(
    /** The scenario's name. */
    public scenarioTitle: string,
    /** The scenario's tags, each with its `@`. */
    public tags: string[],
  ) {}

  /** Whether the scenario has the tag `@name`. */
  getFlag(name: string): boolean {
    return this.#bareTags().includes(name)
  }

  /** The value of every `@name(value)` tag, outermost first. */
  getMultiOptionTag(name: string): string[] | undefined {
    const opening = `${name}(`
    const options = this.#bareTags().filter((tag) => tag.startsWith(opening) && tag.endsWith(')'))
    return options.map((tag) => tag.slice(opening.length, -1)).filter(Boolean)
  }

  /** The value of the last `@name(value)` tag. */
  getOptionTag(name: string): string | undefined {
    return this.getMultiOptionTag(name)?.at(-1)
  }

  /** The value of the last `@name(value)` tag, read as JSON. */
  getAttributeTag(name: string): unknown {
    const text = this.getOptionTag(name)
    try {
      return text && JSON.parse(text)
    } catch {
      throw new DefinitionError(`The tag @${name}(${text}) does not hold JSON.`, 'correct it, or use getOptionTag().')
    }
  }

  #bareTags(): string[] {
    return this.tags.map((tag) => tag.replace(/^@/, ''))
  }
}

/** An object that carries a `ScenarioInfo` beside anything else. */
export interface ScenarioContext {
  /** Describes the running scenario. */
  scenarioInfo: ScenarioInfo
  /** Holds whatever the steps store. */
  [key: string]: unknown
}
