import { endpointOf, targetOf } from '../../../history/kinds/index.js'
import { comparablePath } from '../../../history/paths.js'
import type { Fields, Instruction, Path } from '../../../versions/instruction.js'
import type { Subject } from '../../finding.js'
import { asObject } from '../../json.js'
import type { Unreleased } from '../drafted.js'
import type { Drafting } from '../site.js'

export function startsWith(path: Path, start: Path): boolean {
  return start.every((name, index) => path[index] === name)
}

export function aimsAt(drafting: Drafting, { instruction, id }: Unreleased, subject: Subject): boolean {
  const target = targetOf(instruction)
  if (!target || 'schemas' in target) return subject.schema !== undefined && drafting.schemaId(subject.schema) === id
  const sameStatus = target.status === undefined || target.status === subject.status?.newer.toLowerCase()
  return target.part === subject.part && sameStatus && isOnEndpoint(drafting, instruction, subject)
}

/** With `changesIt`, only for an instruction that gives the endpoint another address, status or schema. */
export function isOnEndpoint(
  drafting: Drafting,
  instruction: Instruction,
  { endpoint }: Subject,
  changesIt = false,
): boolean {
  const named = endpointOf(instruction)
  if (!named || (changesIt && instruction.kind !== 'endpoint.had')) return false
  const older = changesIt ? changesOf(instruction) : {}
  return [endpoint?.older, endpoint?.newer].some(
    (operation) =>
      operation &&
      [older.method ?? named.methods].flat().includes(operation.method) &&
      comparablePath(drafting.routePath(operation.path)) === comparablePath(String(older.path ?? named.path)),
  )
}

export function changesOf(instruction: Instruction): Fields {
  return asObject((instruction as { changes?: unknown }).changes)
}
