import { Component, Inject, PostConstruct, PreDestroy, StoryContext } from 'cucumber-scenario-scope'

@Component({ scope: 'scenario' })
export class Basket {
  items: number[] = []

  @PostConstruct()
  async start(): Promise<void> {
    record('+basket')
  }

  @PreDestroy()
  stop(): void {
    record('-basket')
  }
}

@Component({ scope: 'scenario' })
export class Unbuilt {
  use(): void {}
}

@Component({ inject: [StoryContext] })
export class Till {
  @Inject(Basket) basket!: Basket
  @Inject(Unbuilt) unbuilt!: Unbuilt
  story: StoryContext

  constructor(story: StoryContext) {
    this.story = story
  }

  @PreDestroy()
  stop(): void {
    record('-till')
  }
}

export function record(event: string): void {
  process.getBuiltinModule('node:fs').appendFileSync('events.txt', `${event}\n`)
}
