// Puts a failed scenario's StoryContext into its report.
import type { Plan } from '../../../container/plan/plan'
import type { Attempt } from '../../../scenario/attempt'
import { STORY_CONTEXT } from '../../../scenario/built-ins'
import { configured } from '../../../scenario/settings'
import type { StoryContext } from '../../../scenario/story-context'

const attached = new WeakSet<Attempt>()

/** Only the first call that finds a story attaches it. */
export function attachStory(attempt: Attempt): void {
  if (attached.has(attempt)) return
  const { store } = attempt
  const plan = store.effective(store.runtime.graph.planOf(STORY_CONTEXT) as Plan)
  const story = store.slots.get(plan)?.value as StoryContext | undefined
  if (configured.settings.attachStoryContext === false || !story?.keys().length) return
  attached.add(attempt)
  const { renderStory } = require('../../../scenario/story-report') as typeof import('../../../scenario/story-report')
  attempt.write('attach', [renderStory(story), { mediaType: 'application/json', fileName: 'StoryContext' }])
}
