// What kind of member a proxy has been asked for.
import { types } from 'node:util'
import type { Method } from '../../declare/decorators/member'

export type Target = Record<PropertyKey, unknown>

// What `await`, serializers, assertion libraries and Nest look for on any object that they are handed.
const PROBES = new Set([
  ...['then', 'constructor', 'toJSON', 'inspect', '__esModule', '$$typeof', 'nodeType', 'tagName'],
  ...['asymmetricMatch', '_isMockFunction', 'isSinonProxy', '@@__IMMUTABLE_ITERABLE__@@', '@@__IMMUTABLE_RECORD__@@'],
  ...[
    'onModuleInit',
    'onApplicationBootstrap',
    'onModuleDestroy',
    'beforeApplicationShutdown',
    'onApplicationShutdown',
  ],
])

export function isProbe(key: string | symbol): boolean {
  return typeof key === 'symbol' ? key !== Symbol.iterator && key !== Symbol.asyncIterator : PROBES.has(key)
}

/** Whether the target's own function of that name stands in for a method of its class, other than by being bound. */
export function isSpy(target: Target, key: string | symbol): boolean {
  return inheritedMethod(target, key) !== undefined && !String((target[key] as Method).name).startsWith('bound ')
}

export function inheritedMethod(target: Target, key: string | symbol): Method | undefined {
  const prototype = Reflect.getPrototypeOf(target) as Target | null
  return prototype && isMethodOf(prototype, key) ? (prototype[key] as Method) : undefined
}

/** A getter that returns a function is not a method. */
export function isMethodOf(object: object, key: string | symbol): boolean {
  for (let holder: object | null = object; holder; holder = Reflect.getPrototypeOf(holder)) {
    const descriptor = Reflect.getOwnPropertyDescriptor(holder, key)
    if (descriptor) return typeof descriptor.value === 'function'
  }
  return false
}

/** The engine recognises these built-ins by internal slots, which a proxy lacks, so it has to say what it is. */
export function disguise(target: Target, key: string | symbol): unknown {
  if (key === 'toJSON') return Array.isArray(target) ? (): unknown => target : undefined
  if (key !== Symbol.toStringTag) return undefined
  const isBuiltIn = Array.isArray(target) || types.isDate(target) || types.isRegExp(target)
  return isBuiltIn ? Object.prototype.toString.call(target).slice('[object '.length, -1) : undefined
}
