// The token of a bean that was declared without `provide`.
import type { CallSite } from '../../platform/source/call-site'
import { Token } from './keys'

/** Named after the variable that the call is assigned to, where the source shows one. */
export function tokenFor<T>(site: CallSite): Token<T> {
  return new Token<T>(site.assignedName() ?? `the bean at ${site}`)
}
