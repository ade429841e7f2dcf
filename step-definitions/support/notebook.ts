import { Component } from 'cucumber-scenario-scope'

@Component({ scope: 'scenario' })
export class Notebook {
  readonly lines: string[] = []
  stamp: string | undefined
}
