import type { Fingerprints } from './fingerprints.js'
import { grouped } from './pair-items.js'
import { listOf, objectOf, partAt, type ValuePath } from './parts.js'

/** The whole value, or an item or entry that the client edited. Those of one depth are decided side by side. */
export interface Scope {
  /** In the update. */
  path: ValuePath
  depth: number
}

/** Something of the stored value that the result may take. */
export interface Choice {
  scope: Scope
  isTaken: boolean
  /**
   * Set when the update differs there from what the client read, though its version may lack the field. It tells from
   * the update's own round trip whether a `fill` may have made the difference.
   */
  mayBeFilled?(returned: unknown): boolean
}

type Group = readonly Choice[]

/** It yields values in head, and is given the round trip of each. */
export type Trials<Result = void> = Generator<unknown, Result, unknown>

/** Among so many choices that fail alone, pairs are tried. */
const FEW = 8

/**
 * Takes each choice that leaves the client reading what it sent. Only trying can tell, since a converter may tie any
 * fields together: the stored half of a name must not be joined with a half that the client has changed.
 */
export function* decide(
  choices: readonly Choice[],
  build: () => unknown,
  update: unknown,
  prints: Fingerprints,
): Trials {
  if (choices.length === 0) return
  const plain = build()
  const returned = yield plain

  /** Takes groups of choices, and puts back each that shows at its path. */
  function* attempt(groups: readonly Group[], pathOf: (group: Group) => ValuePath): Trials {
    for (const choice of groups.flat()) choice.isTaken = true
    const tried = yield build()
    const shows = (group: Group, again: unknown): boolean =>
      differs(partsAt([tried, update, returned, again], pathOf(group)), prints)
    const suspects = groups.filter((group) => shows(group, returned))
    const again = suspects.length > 0 ? yield plain : returned
    for (const choice of suspects.filter((group) => shows(group, again)).flat()) choice.isTaken = false
  }

  const unchanged = choices.filter((choice) => !choice.mayBeFilled)
  if (unchanged.length > 0) yield* attempt([unchanged], () => [])
  const open = choices.filter((choice) => !choice.isTaken && (choice.mayBeFilled?.(returned) ?? true))
  const levels = grouped([...grouped(open, ({ scope }) => scope)], ([{ depth }]) => depth)
  for (const [, scopes] of [...levels].sort(([a], [b]) => a - b)) {
    const searches = scopes.map(([, own]) => groupsToTry(own))
    for (;;) {
      const groups = searches.flatMap((search) => {
        const { done, value } = search.next()
        return done ? [] : [value]
      })
      if (groups.length === 0) break
      yield* attempt(groups, ([first]) => first?.scope.path ?? [])
    }
  }
}

/** Each is tried before the next is asked for. */
function* groupsToTry(choices: Group): Generator<Group, void> {
  const unchanged = choices.filter((choice) => !choice.mayBeFilled)
  yield* halves(unchanged)
  // Fields that are right only together, as the parts of a name that the client did not change.
  const left = unchanged.filter((choice) => !choice.isTaken)
  for (const [index, first] of left.length > FEW ? [] : left.entries()) {
    for (const second of left.slice(index + 1)) if (!first.isTaken && !second.isTaken) yield [first, second]
  }
  yield* halves(choices.filter((choice) => choice.mayBeFilled))
}

/** A group, and if that fails, each half of it in the same way. */
function* halves(group: Group): Generator<Group, void> {
  if (group.length > 0) yield group
  if (group.length < 2 || group[0]?.isTaken) return
  const middle = group.length >> 1
  yield* halves(group.slice(0, middle))
  yield* halves(group.slice(middle))
}

/**
 * Whether a trial comes back with a part that is neither the update's, nor what the update comes back as. That is taken
 * before and after the trial, since a part that a clock or chance makes says nothing.
 */
function differs(values: readonly unknown[], prints: Fingerprints): boolean {
  const [tried, update, before, after] = values
  if (prints.same(tried, update) || prints.same(tried, before)) return false
  const [ours, theirs] = [keysIn(tried), keysIn(before)]
  if (!ours || !theirs) return prints.same(before, after)
  return [...new Set([...ours, ...theirs])].some((key) => differs(partsAt(values, [key]), prints))
}

function keysIn(value: unknown): ValuePath | undefined {
  const [list, object] = [listOf(value), objectOf(value)]
  return list ? [...list.keys()] : object && Object.keys(object)
}

function partsAt(values: readonly unknown[], path: ValuePath): unknown[] {
  return values.map((value) => partAt(value, path))
}
