// A decorated method, field or parameter, in one shape for both decorator dialects.
import type { CallSite } from '../../../platform/source/call-site'
import type { Definition } from '../definition'
import type { Class } from '../keys'

export type Method = (this: unknown, ...args: unknown[]) => unknown

export type Placement = 'method' | 'field' | 'parameter'

/** What a decorator wants remembered. `role` tells the kinds of note apart. */
export interface Note {
  readonly role: string
  readonly decorator: string
  readonly site: CallSite
  /** What tells it from others of its kind on the same member. */
  readonly pattern?: string | RegExp | undefined
  /** Called when `@Component` turns the member's class into a bean. */
  adopt?(type: Class, definition: Definition, member: Member): void
}

export interface Member<N extends Note = Note> {
  readonly note: N
  readonly placement: Placement
  /** The member's name, or a parameter's position. */
  readonly key: string | symbol | number
  readonly isStatic: boolean
  /** Known in the legacy dialect only. */
  readonly className: string | undefined
  /** The method as it was declared. */
  readonly method: Method | undefined
  read(holder: unknown): unknown
  write(holder: unknown, value: unknown): void
}
