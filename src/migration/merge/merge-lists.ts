import { cached } from '../../cached.js'
import type { Choice } from './choices.js'
import type { Fingerprints } from './fingerprints.js'
import { keysOf } from './item-keys.js'
import { type Pairs, pairItems } from './pair-items.js'
import { objectOf } from './parts.js'
import { type Build, mergeMember, offer, type Place, type Sides, type ThreeWay } from './three-way.js'

type List = readonly unknown[]

/** Up to so many items that a converter or a stand-in has swallowed are each decided alone. */
const FEW = 8

/** `source` is the stored list as it was given. */
export function mergeLists(lists: Sides<List>, source: unknown, place: Place, merge: ThreeWay): Build {
  const { head, prints } = merge
  const { stored, base, update } = lists
  const nodes = head.describing(update, place.schemas)
  const mergeItem = (index: number, inBase: number, inStored: number): Build => {
    const sides = { stored: stored[inStored], base: base[inBase], update: update[index] }
    return mergeMember(sides, head.item(nodes, index), index, place, merge)
  }
  if (head.isTuple(nodes)) return listOf(update.map((_, index) => mergeItem(index, index, index)))

  const pair = (earlier: List, later: List): Pairs =>
    pairItems(earlier, later, (item) => keysOf(item, head.item(nodes, 0), head), prints)
  const traced = stored.length > base.length ? merge.shownItems().get(source) : undefined
  const shown = traced && traced.length >= base.length ? traced : [...stored.keys()]
  const origins = originsOf(
    shown.map((index) => stored[index]),
    base,
    pair,
    prints,
  )
  const storedIndex = (inBase: number | undefined): number | undefined => shown[origins.get(inBase ?? -1) ?? -1]

  const pairs = pair(base, update)
  const sources = update.map((_, index) => storedIndex(pairs.get(index)))
  const items = update.map((item, index): Build => {
    const inStored = sources[index]
    return inStored === undefined ? () => item : mergeItem(index, pairs.get(index) as number, inStored)
  })

  // What `omit` took out goes back. What went missing in another way may be part of what the client removed.
  const seen = new Set([...origins.keys()].map(storedIndex))
  const swallowed = new Set(shown.filter((index) => !seen.has(index)))
  const choices = new Map<number, Choice>()
  const unseenItem = (index: number): Build => {
    if (!swallowed.has(index)) return () => stored[index]
    const choice = cached(choices, swallowed.size > FEW ? -1 : index, () => offer(merge, place))
    return () => (choice.isTaken ? stored[index] : undefined)
  }
  const before = placesOfUnseen(stored.length, seen, sources)
  return listOf(
    [...items, undefined].flatMap((item, index) => [...(before.get(index) ?? []).map(unseenItem), item ?? []].flat()),
  )
}

function listOf(items: readonly Build[]): Build {
  return () => items.map((build) => build()).filter((item) => item !== undefined)
}

/** For each item that came back, the one that it was. That is the one in its position, unless a converter sorts them. */
function originsOf(shown: List, base: List, pair: (earlier: List, later: List) => Pairs, prints: Fingerprints): Pairs {
  if (shown.length !== base.length) return pair(shown, base)
  const likeness = (pairs: Pairs): number =>
    [...pairs].reduce((sum, [index, origin]) => sum + sharedParts(shown[origin], base[index], prints), 0)
  const [inOrder, byContent] = [new Map(base.map((_, index) => [index, index])), pair(shown, base)]
  return likeness(byContent) > likeness(inOrder) ? byContent : inOrder
}

function sharedParts(a: unknown, b: unknown, prints: Fingerprints): number {
  const [first, second] = [objectOf(a), objectOf(b)]
  if (!first || !second) return prints.same(a, b) ? 1 : 0
  return Object.entries(second).filter(([name, value]) => prints.same(first[name], value)).length
}

/**
 * The stored items that the client did not see, by the index of the update's item that they go before. Each follows the
 * nearest item before it that is still there, and the new ones that took the place of those in between.
 */
function placesOfUnseen(
  length: number,
  seen: ReadonlySet<unknown>,
  sources: readonly (number | undefined)[],
): Map<number, number[]> {
  const positions = new Map(sources.map((inStored, index) => [inStored, index]))
  const places = new Map<number, number[]>()
  for (let [index, next] = [0, 0]; index < length; index++) {
    const position = positions.get(index)
    if (position !== undefined) next = position + 1
    else if (!seen.has(index)) cached(places, next, () => []).push(index)
    else if (next < sources.length && sources[next] === undefined) next++
  }
  return places
}
