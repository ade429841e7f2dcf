// Decides what `restore` must not undo, because that would leave a state which no scenario left.
import type { OpenHandles } from '../checks/handles'
import type { AuditFinding } from '../report/finding'

/** Gives the reason for each such finding. */
export function leftAlone(
  findings: readonly AuditFinding[],
  open: OpenHandles,
): (finding: AuditFinding) => string | undefined {
  const isNeeded = ({ dropped }: AuditFinding): boolean => dropped !== undefined && open.mayNeed(dropped)
  // A flag that stays set says that the rest is set up.
  const modules = new Set(findings.filter((it) => !it.undo || isNeeded(it)).flatMap(({ file }) => file ?? []))
  return (finding) => {
    if (!finding.undo) return undefined
    if (isNeeded(finding)) return 'something that is still open may need it'
    return modules.has(finding.file as string) ? 'its module has a change that cannot be undone' : undefined
  }
}
