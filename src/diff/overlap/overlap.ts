import { cached } from '../../cached.js'
import { accepts, exclusiveUnions, holdsExclusiveUnion } from '../../schema/model/accepts.js'
import type { Shape } from '../../schema/model/shape.js'
import { namesIfIdentical } from '../../schema/references/identical.js'
import { changed, type Finding, type Place } from '../finding.js'
import { REQUEST } from '../keywords.js'
import type { Readers } from '../schemas/branches.js'
import type { Reader } from '../source.js'
import { CommonValues } from './common-values.js'

/*
 * A `oneOf` refuses a value that fits two of its branches, so a branch that comes or grows can make it allow less.
 * No comparison of branch with branch shows that. A value that was valid and now fits two does, and is no false alarm.
 */

const LONGEST_EXAMPLE = 80
const NO_NAMES: ReadonlySet<string> = new Set()

interface Search {
  /** The named schemas whose unions are passed over. */
  except?: ReadonlySet<string>
  /** The branches of a union of which such a value has to fit one. */
  suspects?(union: unknown[]): unknown[]
}

/** A value that the sender's schema allows, and that the receiver's refuses only for fitting several alternatives. */
export function ambiguousValue(
  [sender, sent]: [Reader, Shape],
  [receiver, received]: [Reader, Shape],
  { except = NO_NAMES, suspects = (union) => union }: Search = {},
): { value: unknown } | undefined {
  const unions = exclusiveUnions(receiver.source, received.raw, except)
  if (unions.length === 0) return undefined
  const from = { reader: sender, schema: sent.raw, rivals: [] }
  const [values, tried] = [new CommonValues(), new Set<string>()]
  for (const branch of unions.flatMap(suspects)) {
    for (const value of values.candidates(from, { reader: receiver, schema: branch, rivals: [received.raw] })) {
      const text = JSON.stringify(value)
      if (tried.has(text) || !accepts(receiver.source, branch, value)) continue
      tried.add(text)
      const isRefused = !accepts(receiver.source, received.raw, value) && accepts(sender.source, sent.raw, value)
      if (isRefused && accepts(receiver.source, received.raw, value, unions)) return { value }
    }
  }
  return undefined
}

/** The finding for a `oneOf` that now refuses a valid request. A named union that both sides hold has its own. */
export function overlapAt(readers: Readers, place: Place, older: Shape, newer: Shape): Finding | undefined {
  if (!(place.directions & place.subject.directions & REQUEST) || !newerHasUnion(readers, newer)) return undefined
  const names = namesIfIdentical([readers.older.source, readers.newer.source], older.raw, newer.raw)
  if (names && !someChanged(readers, names)) return undefined
  const shared = readers.older.namesIn(older, { branches: true })
  const found = ambiguousValue([readers.older, older], [readers.newer, newer], {
    except: shared,
    suspects: (union) => changedBranches(readers, older, union),
  })
  if (!found) return undefined
  const text = JSON.stringify(found.value)
  const example = text.length > LONGEST_EXAMPLE ? `${text.slice(0, LONGEST_EXAMPLE)}…` : text
  const edit = names ? ({ type: 'overlap' } as const) : undefined
  return changed(place, `now refuses ${example}, which fits more than one of its alternatives`, REQUEST, { edit })
}

/** Two branches that an older `oneOf` had just as they are share no value that was valid. */
function changedBranches(readers: Readers, older: Shape, union: unknown[]): unknown[] {
  const isKept = (before: unknown, after: unknown): boolean => {
    const names = namesIfIdentical([readers.older.source, readers.newer.source], before, after)
    return names !== undefined && !someChanged(readers, names)
  }
  const changes = exclusiveUnions(readers.older.source, older.raw, NO_NAMES).map((branches) => {
    const unmatched = [...branches]
    return union.filter((branch) => {
      const index = unmatched.findIndex((each) => isKept(each, branch))
      if (index !== -1) unmatched.splice(index, 1)
      return index === -1
    })
  })
  return changes.reduce((fewest, each) => (each.length < fewest.length ? each : fewest), union)
}

function newerHasUnion({ newer }: Readers, { raw }: Shape): boolean {
  return exclusiveUnions(newer.source, raw, NO_NAMES).length > 0
}

/** Whether a schema that is written as before can still hold a new overlap, through the named schemas that it uses. */
export function mayHideOverlap(readers: Readers, place: Place, { raw }: Shape, names: string[]): boolean {
  const isSent = (place.directions & place.subject.directions & REQUEST) !== 0
  return isSent && names.length > 0 && holdsExclusiveUnion(raw) && someChanged(readers, names)
}

const uses = new WeakMap<Reader, Map<string, string[] | undefined>>()

function someChanged({ older, newer }: Readers, names: string[]): boolean {
  const known = cached(uses, newer, () => new Map())
  const reached = new Set(names)
  for (const name of reached) {
    const inner = cached(known, name, () =>
      namesIfIdentical([older.source, newer.source], older.source.definition(name), newer.source.definition(name)),
    )
    if (!inner) return true
    for (const each of inner) reached.add(each)
  }
  return false
}
