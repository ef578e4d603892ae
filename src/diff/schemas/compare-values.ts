import { canonical } from '../../schema/model/canonical.js'
import { USE_KEYWORDS } from '../../schema/model/constraints.js'
import { commonTypes, constrains, coversType, describe, type Shape, UNRESOLVED } from '../../schema/model/shape.js'
import { changed, type Place } from '../finding.js'
import { asObject, sortedUnion } from '../json.js'
import { keywordBreaks, REQUEST, RESPONSE } from '../keywords.js'
import type { Context } from './context.js'

/** Returns false when the two have too little in common for their details to be worth comparing. */
export function compareTypes(context: Context, place: Place, older: Shape, newer: Shape): boolean {
  if (older.members && newer.members) return true
  // A union's branches say what its type is, whether or not it is repeated beside them.
  if (older.branches && newer.branches && !(older.types && newer.types)) return true
  const covers = (wide: Shape, narrow: Shape): boolean =>
    narrow.types?.every((type) => coversType(wide.types, type)) ?? wide.types === undefined
  const breaks = (covers(newer, older) ? 0 : REQUEST) | (covers(older, newer) ? 0 : RESPONSE)
  if (breaks === 0) return true
  const [before, after] = [describe(older), describe(newer)]
  context.report(changed(place, `changed type from ${before} to ${after}`, breaks, { before, after }))
  return constrains(older) && constrains(newer) && commonTypes(older.types, newer.types)?.length !== 0
}

export function compareMembers(context: Context, place: Place, older: Shape, newer: Shape): void {
  const list = (members: unknown[]): string => members.map(canonical).sort().join(', ')
  if (older.members && newer.members) {
    const editable = (place.exact || place.listed) && canonical(older.types) === canonical(newer.types)
    const shared = { place, edit: editable ? ({ type: 'member' } as const) : undefined }
    for (const [text, before] of missing(older.members, newer.members)) {
      context.report({ ...shared, kind: 'member.removed', text: `lost the member ${text}`, breaks: REQUEST, before })
    }
    for (const [text, after] of missing(newer.members, older.members)) {
      context.report({ ...shared, kind: 'member.added', text: `has the new member ${text}`, breaks: RESPONSE, after })
    }
  } else if (listsBothBooleans(older, newer) || listsBothBooleans(newer, older)) {
    return
  } else if (newer.members) {
    const after = { enum: newer.members }
    context.report(changed(place, `is now limited to ${list(newer.members)}`, REQUEST, { after }))
  } else if (older.members) {
    const before = { enum: older.members }
    context.report(changed(place, `is no longer limited to ${list(older.members)}`, RESPONSE, { before }))
  }
}

function listsBothBooleans({ members = [] }: Shape, { types }: Shape): boolean {
  return types?.join() === 'boolean' && members.includes(true) && members.includes(false)
}

/** The members that `others` lacks, in order of their JSON text. */
function missing(members: unknown[], others: unknown[]): [text: string, member: unknown][] {
  const byText = new Map(members.map((member) => [canonical(member), member]))
  for (const other of others) byText.delete(canonical(other))
  return sortedUnion(byText.keys()).map((text) => [text, byText.get(text)])
}

const FLAGS = new Set(['deprecated', 'readOnly', 'writeOnly'])

export function compareKeywords(
  context: Context,
  place: Place,
  older: Shape,
  newer: Shape,
  wanted: (name: string) => boolean,
): void {
  if (older.keywords.size + newer.keywords.size === 0) return
  for (const name of sortedUnion(older.keywords.keys(), newer.keywords.keys()).filter(wanted)) {
    const before = older.keywords.get(name)
    const after = newer.keywords.get(name)
    if (before === after || canonical(before) === canonical(after)) continue
    let text = `changed ${name} from ${canonical(before)} to ${canonical(after)}`
    if (before === undefined) text = `now has ${name} ${canonical(after)}`
    if (after === undefined) text = `no longer has ${name} ${canonical(before)}`
    if (FLAGS.has(name)) text = `is ${after ? 'now' : 'no longer'} ${name}`
    // An intersection can hold two patterns at once, which no single keyword says.
    const single = name === 'default' || !Array.isArray(before)
    // An instruction finds a constraint inside a nullable union, but looks for a default on the outside alone.
    const buried = USE_KEYWORDS.has(name) && after !== undefined && !Object.hasOwn(asObject(newer.raw), name)
    const settable = place.exact && single && !buried && name !== UNRESOLVED
    context.report(
      changed(place, text, keywordBreaks(name, before, after), {
        before: before === undefined ? undefined : { [name]: before },
        after: after === undefined ? undefined : { [name]: after },
        edit: settable ? { type: 'keyword', name, was: before } : undefined,
      }),
    )
  }
}
