// Compiled, never run, in both decorator dialects. Each @ts-expect-error is a mistake that the compiler has to catch.
import { Status, World } from '@cucumber/cucumber'
import {
  all,
  bean,
  Bean,
  Component,
  Configuration,
  createContainer,
  defineBean,
  Given,
  Inject,
  lazy,
  named,
  optional,
  override,
  provider,
  Scenario,
  Steps,
  StoryContext,
  storyKey,
  token,
  value,
  worldFactory,
  type Provider,
} from 'cucumber-scenario-scope'
import { definePool } from 'cucumber-scenario-scope/pool'
import { binding, given, WorldParameters } from 'cucumber-scenario-scope/tsflow'
import * as v from 'valibot'
import { z } from 'zod'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...proof: Same<Actual, Expected> extends true ? [] : [never]): void
}

class Till {
  total = 0
}
class Ledger {
  entries = ['']
}
const PORT = token<number>('port')

@Component({ inject: [Till, PORT, optional(Ledger), all(Till), provider(Till), lazy(() => Ledger), named(Till, 'a')] })
export class Everything {
  @Inject(Till) field!: Till
  constructor(
    _a: Till,
    _b: number,
    _c: Ledger | undefined,
    _d: Till[],
    _e: Provider<Till>,
    _f: Ledger,
    _g: Till,
    _h = 1,
  ) {}
}

@Steps({ inject: [value('a'), value('b', 1), value('c', z.string()), value('d', v.boolean())] })
export class Values {
  constructor(_a: string[], _b: number, _c: string, _d: boolean) {}
  @Given('a step {int}') step(_amount: number) {}
}

@Component({ scope: 'prototype', inject: [Till] })
export class WithRunTimeArguments {
  constructor(_till: Till, _id: number) {}
}

// @ts-expect-error the order is wrong
@Component({ inject: [Ledger, Till] })
export class Swapped {
  constructor(_till: Till, _ledger: Ledger) {}
}

// @ts-expect-error the list is too short
@Steps({ inject: [Till] })
export class Short {
  constructor(_till: Till, _ledger: Ledger) {}
}

// @ts-expect-error the list is too long
@Steps({ inject: [Till, Ledger] })
export class Long {
  constructor(_till: Till) {}
}

// @ts-expect-error an optional dependency may be undefined
@Component({ inject: [optional(Till)] })
export class Required {
  constructor(_till: Till) {}
}

// @ts-expect-error the default makes it a number
@Component({ inject: [value('a', 1)] })
export class WrongValue {
  constructor(_a: string) {}
}

@Configuration({ inject: [PORT] })
export class Factories {
  constructor(_port: number) {}
  @Bean({ provide: Till, inject: [Ledger], dispose: (till) => till.total }) async till(_ledger: Ledger) {
    return new Till()
  }
  @Bean() byMetadata(_ledger: Ledger): Till {
    return new Till()
  }
  // @ts-expect-error it makes the wrong type
  @Bean({ provide: Till }) wrongResult() {
    return new Ledger()
  }
  // @ts-expect-error it takes the wrong type
  @Bean({ provide: Till, inject: [PORT] }) wrongArgument(_ledger: Ledger) {
    return new Till()
  }
}

defineBean({ provide: PORT, inject: [Till], useFactory: (till) => till.total })
definePool({ provide: Till, inject: [PORT], create: async (total) => ({ total }), reset: (till) => (till.total = 0) })
// @ts-expect-error the value has the wrong type
defineBean({ provide: PORT, useValue: '80' })
// @ts-expect-error the replacement has the wrong type
override(Till, { useClass: Ledger })

const ORDER = storyKey<{ total: number }>('order')
const story = bean(StoryContext)
typeOf(story.get(ORDER)).is<{ total: number }>()
typeOf(story.find(ORDER)).is<{ total: number } | undefined>()
typeOf(story.waitFor(ORDER)).is<Promise<{ total: number }>>()
typeOf(story.get('anything')).is<unknown>()
typeOf(story.get('till', Till)).is<Till>()
typeOf(story.get('name', String)).is<string>()
story.put('anything', 1)
// @ts-expect-error the key says what it holds
story.put(ORDER, { total: '1' })

typeOf(createContainer().get(all(PORT))).is<number[]>()
typeOf(bean(Scenario).result?.status === Status.FAILED).is<boolean>()

class MyWorld extends World {
  own = 1
}
declare const world: InstanceType<ReturnType<typeof worldFactory<ConstructorParameters<typeof MyWorld>, MyWorld>>>
typeOf(world.get(PORT) + world.own).is<number>()

@binding([Till, WorldParameters])
export class Bound {
  constructor(
    _till: Till,
    readonly parameters: WorldParameters,
  ) {}
  @given(/a step/, '@tag', 100) step() {
    return this.parameters.value.nested.setting
  }
}
