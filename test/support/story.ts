import { StoryContext } from 'cucumber-scenario-scope/container'
import { renderStory } from '../../dist/scenario/story/story-report'

/** The report of a story that holds only `value`. */
export function render(value) {
  const story = new StoryContext()
  story.put('it', value)
  return renderStory(story)
}

/** What that report shows for it. */
export const rendered = (value) => JSON.parse(render(value)).it
