import { Then as defineThen } from '@cucumber/cucumber'
import { expect } from 'chai'
import { bean, Component, Given, Steps, StoryContext, Then, When, type ScopedWorld } from 'cucumber-scenario-scope'
import { Notebook } from './support/notebook'

@Component({ scope: 'prototype' })
class Pen {
  constructor(readonly notebook: Notebook) {}
}

@Component()
class Scribe {
  constructor(
    private readonly story: StoryContext,
    private readonly pen: Pen,
  ) {}

  write(visitor: string): void {
    this.story.put('visitor', visitor)
    this.pen.notebook.lines.push(visitor)
  }
}

@Steps()
export class FreshStateSteps {
  private writes = 0

  constructor(
    private readonly scribe: Scribe,
    private readonly story: StoryContext,
    private readonly notebook: Notebook,
  ) {}

  @Given('the step class, the story and the notebook are empty')
  empty(): void {
    expect([this.writes, this.story.keys(), this.notebook.lines]).to.eql([0, [], []])
  }

  @When('a singleton writes {string} in the story, and in the notebook through a prototype')
  write(visitor: string): void {
    this.writes++
    this.scribe.write(visitor)
  }

  @Then('a step class reads {string} in both')
  read(visitor: string): void {
    expect([this.writes, this.story.get('visitor'), this.notebook.lines]).to.eql([1, visitor, [visitor]])
  }
}

const story = bean(StoryContext)

defineThen('a plain function reads {string} in both', function (this: ScopedWorld, visitor: string): void {
  expect([story.get('visitor'), this.get(Notebook).lines]).to.eql([visitor, [visitor]])
})
