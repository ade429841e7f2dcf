// What holders of other scopes get in place of a run bean: a read-only copy of its data, and its async methods.
import { AsyncBeanError } from '../../container/errors'
import type { Plan } from '../../container/plan/plan'
import { isProbe } from '../../container/resolve/proxy/members'
import type { Slot } from '../../container/resolve/slot'
import { membersOf, type OutlinedMember } from './bean-outline'
import { RunBeanError } from '../errors'
import { OR_A_SINGLETON, pack, unpack } from './copying'
import { unpackError } from './packing'
import { makeReadOnly } from './read-only'
import { callName, runBeanId, type Answer, type RunBeanChange, type RunBeanService } from './run-beans'

const FIXES = {
  'synchronous method': 'declare it async, and await it.',
  getter: 'keep the value in a field, or return it from an async method.',
  'field that cannot be copied':
    'use it inside the bean, through an async method, or keep plain data such as a URL string.',
}

export async function standInFor(slot: Slot, service: RunBeanService): Promise<unknown> {
  const plan = slot.plan.standsInFor as Plan
  const standIn = new StandIn(plan, runBeanId(plan, slot.store.runtime.graph), service)
  if (plan.definition.shape === 'function') return standIn.startAsFunction(slot)
  // Its methods wait for the start anyway, so code that cannot wait for the bean may call them.
  if (standIn.hasMethods) slot.early = standIn.proxy
  return standIn.start()
}

class StandIn {
  readonly proxy: object
  hasMethods = false
  readonly #shell: object
  #isReady = false

  constructor(
    private readonly plan: Plan,
    private readonly id: string,
    private readonly service: RunBeanService,
  ) {
    const { recipe, provide } = plan.definition
    const type = recipe.kind === 'class' ? recipe.type : provide
    const prototype = typeof type === 'function' ? (type.prototype as object) : Object.prototype
    const refuseWrite = (_shell: object, key: string | symbol): never => this.#refuseWrite(`.${String(key)}`)
    this.#shell = Object.create(prototype) as object
    this.#define(membersOf(prototype, plan.label))
    this.proxy = new Proxy(this.#shell, {
      get: (shell, key): unknown => {
        if (this.#isReady || key in shell || isProbe(key)) return Reflect.get(shell, key)
        throw new AsyncBeanError(
          `The field ${String(key)} of the run bean ${plan} was read before the bean had arrived in this worker.`,
          `inject it into the class that uses it, mark it eager, or await getAsync(${plan.label}) first.`,
        )
      },
      set: refuseWrite,
      defineProperty: refuseWrite,
      deleteProperty: refuseWrite,
    })
  }

  async start(): Promise<unknown> {
    // A change may overtake the outline that it follows.
    const early: RunBeanChange['members'][] = []
    const stopWatching = this.service.watch(({ id, members }) => {
      if (id !== this.id) return
      if (this.#isReady) this.#define(members)
      else early.push(members)
    })
    try {
      const outline = valueOf(await this.service.outline(this.id))
      if ('refusal' in outline) throw unpackError(outline.refusal)
      if ('whole' in outline) return makeReadOnly(unpack(outline.whole), () => this.#refuseWrite(''))
      for (const members of [outline.members, ...early]) this.#define(members)
      this.#isReady = true
      return this.proxy
    } finally {
      if (!this.#isReady) stopWatching()
    }
  }

  /** Such as a keyed bean. Each call goes to the one instance. */
  async startAsFunction(slot: Slot): Promise<unknown> {
    slot.early = (...args: unknown[]): Promise<unknown> => this.#call('', args)
    const outline = valueOf(await this.service.outline(this.id))
    return 'members' in outline ? slot.early : this.start()
  }

  #define(members: RunBeanChange['members']): void {
    for (const [key, member] of members) {
      Reflect.deleteProperty(this.#shell, key)
      if (member) Object.defineProperty(this.#shell, key, { ...this.#descriptorOf(key, member), configurable: true })
    }
  }

  #descriptorOf(key: string, member: OutlinedMember): PropertyDescriptor {
    const { kind } = member
    if (kind === 'data') {
      return { value: makeReadOnly(unpack(member.copy), () => this.#refuseWrite(`.${key}`)), enumerable: true }
    }
    if (kind === 'async method') {
      this.hasMethods = true
      return { value: (...args: unknown[]) => this.#call(key, args) }
    }
    const refuse = (): never => {
      const problem = `${this.plan.label}.${key} is a ${kind}, which the stand-in of the run bean ${this.plan} cannot reach.`
      throw new RunBeanError(problem, `${FIXES[kind]} ${OR_A_SINGLETON}`)
    }
    return kind === 'synchronous method' ? { value: refuse } : { get: refuse }
  }

  async #call(method: string, args: unknown[]): Promise<unknown> {
    const packed = pack(args, () => `An argument of ${callName(this.plan.label, method)}`)
    return unpack(valueOf(await this.service.call(this.id, method, packed)))
  }

  #refuseWrite(path: string): never {
    throw new RunBeanError(
      `${this.plan.label}${path} cannot be changed: it is a read-only copy from the run bean ${this.plan}.`,
      'change it in an async method of the bean, or swap the bean for one scenario with override().',
    )
  }
}

function valueOf<T>(answer: Answer<T>): T {
  if ('error' in answer) throw unpackError(answer.error)
  return answer.value
}
