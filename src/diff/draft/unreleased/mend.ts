import { dataOf, endpointOf, pathsOf } from '../../../history/kinds/index.js'
import { sameJson } from '../../../schema/schema.js'
import type { EndpointTarget, Instruction, Path } from '../../../versions/instruction.js'
import { type Finding, revised, type Subject } from '../../finding.js'
import { isOnEndpoint, isSubject, startsWith } from '../aims.js'
import type { Site } from '../drafted.js'
import type { Drafting } from '../site.js'
import { changesOf, type Mended, mendFields, tripsOf } from './fields.js'

/*
 * An edit to head can take away a name that an unreleased change needs. No lock holds head as it was before the edit, so
 * the differences that are found are those of the edit and of the refused instructions together. This takes the
 * instructions' share out again, which leaves a draft that goes above them and brings their names back.
 */

/** Nothing, if no draft would give a refused instruction what it needs. */
export function mend(drafting: Drafting, sites: Site[], endpoints: Finding[][]): Mended | undefined {
  const mended: Mended = { sites, endpoints, steps: [], postponed: [], instructions: new Set() }
  const refused = drafting.unreleased.filter(({ isRefused }) => isRefused)
  for (const { instruction } of refused) mendAddress(drafting, mended, instruction)
  for (const subject of new Set(sites.map((site) => site.subject))) {
    const instructions = refused
      .filter((each) => isSubject(drafting, each.aim, subject))
      .map((each) => each.instruction)
    const rest = instructions.filter((instruction) => !mendMember(mended, subject, instruction))
    for (const trip of tripsOf(subject, rest)) mendFields(drafting, mended, trip)
  }
  if (mended.instructions.size === 0) return undefined

  const accepted = drafting.unreleased.filter(({ isRefused }) => !isRefused)
  const waits = (subject: Subject, field: Path): boolean =>
    accepted.some((each) => {
      const { takes, gives } = pathsOf(each.instruction)
      if (each.instruction.kind === 'endpoint.had')
        return isOnEndpoint(drafting, olderAddress(each.instruction), subject)
      const meets = (path: Path): boolean => startsWith(path, field) || startsWith(field, path)
      return isSubject(drafting, each.aim, subject) && [...takes, ...gives].some(meets)
    })
  const late = new Set([
    ...mended.sites.filter(({ subject, anchor }) => waits(subject, anchor.field)).map(({ findings }) => findings),
    ...mended.endpoints.filter(([first]) => first && waits(first.place.subject, [])),
  ])
  return {
    ...mended,
    sites: mended.sites.filter(({ findings }) => !late.has(findings)),
    endpoints: mended.endpoints.filter((findings) => !late.has(findings)),
    postponed: [...late].flat(),
  }
}

/** The member that the lock has, and head lacks, comes back under the name that the instruction takes. */
function mendMember(mended: Mended, subject: Subject, instruction: Instruction): boolean {
  const { path, member, name } = dataOf(instruction, 'member.had') ?? {}
  const site = mended.sites.find((each) => each.subject === subject && sameJson(each.anchor.field, path))
  const older = site?.findings.filter(({ kind, before }) => kind === 'member.removed' && before === name) ?? []
  if (!site || older.length === 0) return false
  const present = site.findings.filter(({ kind, after }) => kind === 'member.added' && after === member)
  const findings = [
    ...site.findings.filter((finding) => !older.includes(finding) && !present.includes(finding)),
    ...(present.length > 0 ? [] : older.map((finding) => revised(finding, { before: member }))),
  ]
  mended.sites = mended.sites.map((each) => (each === site ? { ...site, findings } : each))
  mended.instructions.add(instruction)
  return true
}

function olderAddress(instruction: Instruction): EndpointTarget {
  const { methods, path } = endpointOf(instruction) as EndpointTarget
  const changes = changesOf(instruction) as { method?: string; path?: string }
  return { methods: changes.method === undefined ? methods : [changes.method], path: changes.path ?? path }
}

/** An endpoint that moved again goes back to the address that the instruction knows it by. */
function mendAddress(drafting: Drafting, mended: Mended, instruction: Instruction): void {
  const named = endpointOf(instruction)
  if (!named) return
  const moves = instruction.kind === 'endpoint.had' && changesOf(instruction).path !== undefined
  mended.endpoints = mended.endpoints.map((findings) =>
    findings.map((finding) => {
      const { kind, edit, place } = finding
      if (kind !== 'endpoint.moved' || edit?.type !== 'route') return finding
      if (!isOnEndpoint(drafting, moves ? olderAddress(instruction) : named, place.subject)) return finding
      mended.instructions.add(instruction)
      return moves ? revised(finding, { edit: { ...edit, was: { ...edit.was, path: named.path } } }) : finding
    }),
  )
}
