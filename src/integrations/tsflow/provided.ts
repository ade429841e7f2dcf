// The context types that cucumber-tsflow provides, as scenario beans.
import type { Readable } from 'node:stream'
import type { World } from '@cucumber/cucumber'
import { builtInDefinition, type Definition } from '../../container/declare/definition'
import type { Class } from '../../container/declare/keys'
import { registry } from '../../container/declare/registry'
import type { Attempt } from '../../scenario/attempt'
import { attemptOf } from '../../scenario/built-ins'
import { ScenarioInfo } from './scenario-info'

/** Cucumber's world parameters. */
export class WorldParameters<T = World['parameters']> {
  constructor(
    /** The parameters, as Cucumber gives them to the World. */
    readonly value: T,
  ) {}
}

/** Writes text to the report. */
export class CucumberLog {
  constructor(private readonly target: World['log']) {}

  /** Writes a text to the report, as Cucumber's `log` does. */
  log(text: string): void | Promise<void> {
    return this.target(text)
  }
}

/** Attaches data to the report. */
export class CucumberAttachments {
  constructor(private readonly target: World['attach']) {}

  /** Attaches a text, as `text/plain` unless a media type is given. */
  attach(data: string, mediaType?: string): void
  /** Attaches binary data, such as a screenshot. */
  attach(data: Buffer, mediaType: string): void
  /** Attaches the contents of a stream. Await the promise. */
  attach(data: Readable, mediaType: string): Promise<void>
  /** Attaches the contents of a stream, and calls back when it has ended. */
  attach(data: Readable, mediaType: string, callback: () => void): void
  attach(...args: unknown[]): unknown {
    return Reflect.apply(this.target, undefined, args)
  }
}

function provided<T>(type: Class<T>, make: (attempt: Attempt) => T): Definition {
  return builtInDefinition(type, (construction) => make(attemptOf(construction)), { scope: 'scenario' })
}

function reporter<M extends 'log' | 'attach'>(attempt: Attempt, method: M): World[M] {
  return ((...args: unknown[]) => attempt.report(method, args)) as World[M]
}

const beans = [
  provided(ScenarioInfo, ({ details }) => new ScenarioInfo(details.name, [...details.tags])),
  provided(WorldParameters, ({ details }) => new WorldParameters(details.parameters)),
  provided(CucumberLog, (attempt) => new CucumberLog(reporter(attempt, 'log'))),
  provided(CucumberAttachments, (attempt) => new CucumberAttachments(reporter(attempt, 'attach'))),
]

registry.defaults.push({ kind: 'beans', definitions: () => beans })
