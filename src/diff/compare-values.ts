import type { Context } from './compare-shapes.js'
import { changed, type Place } from './finding.js'
import { canonical, sortedUnion } from './json.js'
import { keywordBreaks, REQUEST, RESPONSE } from './keywords.js'
import { commonTypes, constrains, coversType, describe, type Shape } from './shape.js'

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
  if (!older.members && !newer.members) return
  if (!older.members || !newer.members) {
    const list = (older.members ?? newer.members ?? []).map(canonical).join(', ')
    const text = newer.members ? `is now limited to ${list}` : `is no longer limited to ${list}`
    const edit =
      place.exact && newer.plain && !newer.members
        ? ({ type: 'keyword', name: 'enum', was: older.members } as const)
        : undefined
    const values = newer.members ? { after: newer.members } : { before: older.members }
    context.report(
      changed(place, text, newer.members ? REQUEST : RESPONSE, { ...values, edit: newer.nullable ? undefined : edit }),
    )
    return
  }
  const before = new Map(older.members.map((member) => [canonical(member), member]))
  const after = new Map(newer.members.map((member) => [canonical(member), member]))
  const editable = place.exact && canonical(older.types) === canonical(newer.types)
  for (const key of sortedUnion(before.keys(), after.keys())) {
    if (!after.has(key)) {
      const member = before.get(key)
      const edit = editable ? ({ type: 'memberRemoved', member } as const) : undefined
      context.report({
        kind: 'member.removed',
        place,
        text: `lost the member ${key}`,
        breaks: REQUEST,
        before: member,
        edit,
      })
    } else if (!before.has(key)) {
      const member = after.get(key)
      const edit = editable ? ({ type: 'memberAdded', member } as const) : undefined
      context.report({
        kind: 'member.added',
        place,
        text: `has the new member ${key}`,
        breaks: RESPONSE,
        after: member,
        edit,
      })
    }
  }
}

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
    // An intersection can hold two patterns at once, which no single keyword says.
    const single = name === 'default' || !Array.isArray(before)
    const settable = place.exact && newer.plain && single && name !== '$ref'
    context.report(
      changed(place, text, keywordBreaks(name, before, after), {
        before: before === undefined ? undefined : { [name]: before },
        after: after === undefined ? undefined : { [name]: after },
        edit: settable ? { type: 'keyword', name, was: before } : undefined,
      }),
    )
  }
}
