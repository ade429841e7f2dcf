// Checks the options of `defineService`, and works out the command and the variables of one start.
import { resolve } from 'node:path'
import { types } from 'node:util'
import { DefinitionError, mask, type Injectable, type Key } from '../../index'
import { checkOptions, isObject, isText, isTokenOrDependency, type OptionRule } from '../shared/options'
import { databases } from '../shared/outside'
import type { Service, ServiceCommand, ServiceOptions } from './types'

export interface ServiceSettings extends ServiceOptions<readonly Injectable[]> {
  readonly cwd: string
  readonly scope: 'worker' | 'run' | 'scenario'
  /** The `inject` list, and then the tokens in `env`. */
  readonly needs: readonly Injectable[]
}

export interface ServiceInvocation {
  readonly command: ServiceCommand
  readonly env: Readonly<Record<string, string | undefined>>
}

const isFunction = (given: unknown): boolean => typeof given === 'function'
const isInjectable = (given: unknown): given is Injectable => isFunction(given) || isTokenOrDependency(given)
const isCommand = (given: unknown): given is ServiceCommand =>
  Array.isArray(given) ? isText(given[0]) && given.every((word) => typeof word === 'string') : isText(given)

const RULES: Readonly<Record<keyof ServiceOptions, OptionRule>> = {
  command: [
    'a line for the shell, a list of strings, or a function that gives one',
    (it) => isCommand(it) || isFunction(it),
  ],
  cwd: ['the path of a folder', isText],
  env: ['an object of variables, or a function that gives one', (it) => isObject(it) || isFunction(it)],
  inject: ['a list', Array.isArray],
  ready: ["a path such as '/health', or a RegExp", (it) => types.isRegExp(it) || (isText(it) && it.startsWith('/'))],
  reset: ['a function', isFunction],
  scope: ["'worker', 'run' or 'scenario'", (it) => ['worker', 'run', 'scenario'].includes(it as string)],
  url: ['a string or a value()', (it) => typeof it === 'string' || isTokenOrDependency(it)],
}

export function settingsOf(given: unknown): ServiceSettings {
  const options = checkOptions('defineService', given as ServiceOptions<readonly Injectable[]>, RULES)
  const { command, cwd = '.', env = {}, inject = [], reset, scope = 'worker', url } = options
  if (command === undefined && !url) {
    throw new DefinitionError('defineService has nothing to start.', "give a command, such as 'node server.js'.")
  }
  if (reset && scope !== 'worker') {
    throw new DefinitionError(
      `A service with the scope "${scope}" cannot have a reset, which is for one that each worker keeps.`,
      'remove either the scope or the reset.',
    )
  }
  const needs = [...inject, ...Object.values(env).filter(isInjectable)]
  if (scope === 'run' && needs.some((need) => databases.has(need as Key))) {
    throw new DefinitionError(
      'A service with the scope "run" is shared by all workers, so it cannot have a database from definePostgres.',
      'remove the scope, so that each worker has its own service and its own database.',
    )
  }
  // A scenario may change the working directory.
  return { ...options, cwd: resolve(cwd), scope, needs }
}

/** `beans` are those of `needs`. */
export function invocationOf(
  name: string,
  settings: ServiceSettings,
  beans: readonly unknown[],
  port: number,
): ServiceInvocation {
  const injected = beans.slice(0, settings.inject?.length ?? 0)
  const ofTokens = beans.slice(injected.length)
  const resolved = (option: unknown): unknown =>
    isFunction(option) ? (option as (...args: unknown[]) => unknown)(...injected, port) : option
  const [command, env] = [resolved(settings.command), resolved(settings.env ?? {})]
  if (!isCommand(command)) {
    const fix = 'give it a url, or a command that is a line for the shell or a list of strings.'
    throw new DefinitionError(`The service ${name} has no usable command.`, fix)
  }
  if (!isObject(env) || types.isPromise(env)) {
    throw new DefinitionError(`The env of the service ${name} gave no variables.`, 'return an object, and no promise.')
  }
  const variables = Object.entries(env).map(([variable, given]: [string, unknown]) => {
    const subject = `The variable ${variable} of the service ${name}`
    if (isInjectable(given) && isFunction(settings.env)) {
      throw new DefinitionError(
        `${subject} is a token, but a function as env has to give the values themselves.`,
        'list the token in inject, and take its bean as a parameter, as in inject: [db], env: (db, port) => ({ … }).',
      )
    }
    return [variable, textOf(isInjectable(given) ? ofTokens.shift() : given, subject)] as const
  })
  if ([command, variables].flat(2).some((text) => text?.includes('[object Object]'))) {
    throw new DefinitionError(
      `The command or a variable of the service ${name} has "[object Object]" in it, as when a token is put into a text.`,
      'list the token in inject, and write a function of its bean, such as env: (db) => ({ DATABASE_URL: `${db.url}?a=b` }).',
    )
  }
  // Python holds back what it prints to a pipe, which would then be missing from a failure's evidence.
  return { command, env: { PORT: String(port), PYTHONUNBUFFERED: '1', ...Object.fromEntries(variables) } }
}

export function serviceAt(url: string, source: string): Service {
  const parsed = URL.canParse(url) ? new URL(url) : undefined
  if (!parsed?.host) {
    throw new DefinitionError(`${source} is no URL: ${mask(url)}`, 'give a whole one, such as http://localhost:3000.')
  }
  return Object.freeze({ url, port: Number(parsed.port || (/^(https|wss):$/.test(parsed.protocol) ? 443 : 80)) })
}

function textOf(value: unknown, subject: string): string | undefined {
  if (value === undefined || typeof value === 'string') return value
  if (typeof value === 'number' || typeof value === 'boolean') return String(value)
  const url = (value as { url?: unknown } | null)?.url
  if (typeof url === 'string') return url
  throw new DefinitionError(
    `${subject} is neither text nor something with a url.`,
    'list the bean in inject, and write env: (bean) => ({ … }).',
  )
}
