// The public types of `defineService`.
import type { Injectable, InjectedArguments } from '../../index'

/** An application that is running and ready. */
export interface Service {
  /** Such as `http://127.0.0.1:41234`. */
  readonly url: string
  /** The port of `url`. */
  readonly port: number
}

/** A line for the shell, or a list of words that no shell sees. */
export type ServiceCommand = string | readonly string[]

/** Variables by name. `undefined` removes one. Something with a `url` stands for that URL. */
export type ServiceEnvironment<Extra = never> = Readonly<
  Record<string, string | number | boolean | undefined | { readonly url: string } | Extra>
>

/** The argument of `defineService`. */
export interface ServiceOptions<D extends readonly Injectable[] = readonly []> {
  /** What to run. It gets a free port as `PORT`. Only a service that is always given a `url` can do without. */
  command?: ServiceCommand | ((...args: [...InjectedArguments<D>, port: number]) => ServiceCommand)
  /** The folder to run it in. By default, the working directory. */
  cwd?: string
  /** Added to this process's variables. A token stands for its bean's `url`, or for the bean if that is a string. */
  env?:
    | ServiceEnvironment<Injectable<string | number | boolean | undefined | { readonly url: string }>>
    | ((...args: [...InjectedArguments<D>, port: number]) => ServiceEnvironment)
  /** The beans that `command` and `env` get, before the port, where they are functions. */
  inject?: D
  /**
   * A path that must answer with a status below 404, or a RegExp for the output, whose group `url` or `port` gives the
   * address. By default, the service is ready once its port is open.
   */
  ready?: string | RegExp
  /** Clears what the service keeps in memory, after each scenario and after its database was put back. */
  reset?: (service: Service) => unknown
  /** One process for each `worker`, which is the default, for the whole `run`, or for each `scenario`. */
  scope?: 'worker' | 'run' | 'scenario'
  /** Where this is not empty, that address is used and nothing starts, so that the suite can test a deployed site. */
  url?: string | Injectable<string | undefined> | undefined
}
