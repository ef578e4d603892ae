import { cached } from '../../../../cached.js'
import { canonical } from '../../../../schema/model/canonical.js'
import { deltaOf, leavesOf, valueAt } from '../delta.js'
import type { Sample } from '../recording.js'
import type { Effect } from '../subjects/subject.js'
import type { Variant } from './inputs.js'

/** A variant that has been run, and the sample from which it differs in one place. */
export interface Tried {
  variant: Variant
  sample: Sample
  reference: Sample
}

const CARRIED = 'carried'
const IGNORED = 'ignored'
/** Besides members and special cases, each of which may be a line of a table. */
const MAX_VARIANTS = 40
/** Each place keeps this many, however many places there are. */
const FEWEST = 2

/** The variants that say something which the first sample does not. */
export function choose(tried: readonly Tried[], effect: Effect | undefined): Sample[] {
  const places = new Map<string, Tried[]>()
  for (const each of tried) cached(places, canonical([each.variant.setting, each.variant.edit[0]]), () => []).push(each)
  const groups = [...places.values()].map((group) => telling(group, effect))
  const kept = new Set(groups.flat().filter(({ variant }) => variant.kind === 'member' || variant.kind === 'case'))
  // Places take turns, so that none goes without.
  const turns = groups.flatMap((group) => group.filter((each) => !kept.has(each)).map((each, turn) => ({ each, turn })))
  for (const [index, { each, turn }] of turns.sort((a, b) => a.turn - b.turn).entries())
    if (index < MAX_VARIANTS || turn < FEWEST) kept.add(each)
  return groups.flat().flatMap((each) => (kept.has(each) ? each.sample : []))
}

function telling(group: readonly Tried[], effect: Effect | undefined): Tried[] {
  const reactions = new Map(group.map((each) => [each, reactionOf(each)]))
  const all = (reaction: string): boolean => [...reactions.values()].every((each) => each === reaction)
  const [first] = group as [Tried]
  if (all(CARRIED)) return isAmbiguous(first) ? [first] : []
  // A table may give one answer for all of its members.
  if (all(IGNORED))
    return effect !== 'move' && isComputed(first.reference)
      ? group.filter(({ variant }) => variant.kind === 'member')
      : []
  const ofKind = (...kinds: Variant['kind'][]): Tried[] => group.filter(({ variant }) => kinds.includes(variant.kind))
  const others = ofKind('member', 'other')
  const chosen = effect === 'code' ? others : others.filter((each) => reactions.get(each) !== CARRIED)
  const isAbsent = ({ variant }: Tried): boolean => variant.edit[1] === undefined
  const foremost = [...chosen.filter(isAbsent), ...chosen.slice(0, 2)]
  const turning = turningPoints(ofKind('probe'), reactions)
  return [...new Set([...foremost, ...turning, ...chosen, ...specialCases(ofKind('case'), ofKind('other'), reactions)])]
}

/** The texts that are not treated as any text is. Where the code fails on ordinary text, that is all of them. */
function specialCases(cases: Tried[], others: readonly Tried[], reactions: ReadonlyMap<Tried, string>): Tried[] {
  const usual = others.filter(({ variant }) => typeof variant.edit[1] === 'string').map((each) => reactions.get(each))
  const ordinary = usual.find((reaction, index) => usual.indexOf(reaction) < index)
  if (ordinary === undefined) return usual.length < 2 ? cases : []
  return cases.filter((each) => reactions.get(each) !== ordinary)
}

/** What the result makes of a variant: it carries the value over, ignores it, or changes in some other way. */
function reactionOf({ sample, reference }: Tried): string {
  if (sample.refused !== reference.refused) return `refused ${sample.refused}`
  const [given, gives] = [deltaOf(reference.given, sample.given), deltaOf(reference.gives, sample.gives)]
  if (gives.size === 0) return IGNORED
  const leaves = (values: Iterable<unknown>): string =>
    canonical(
      [...values]
        .flatMap((value) => leavesOf(value))
        .map(([, leaf]) => canonical(leaf))
        .sort(),
    )
  return leaves(given.values()) === leaves(gives.values()) ? CARRIED : canonical([...gives])
}

/** A value that moves, and has an equal beside it, could have come from either. */
function isAmbiguous({
  variant: {
    edit: [pointer],
  },
  sample,
  reference,
}: Tried): boolean {
  const value = valueAt(reference.given, pointer)
  const moves = !deltaOf(reference.gives, sample.gives).has(pointer)
  return moves && leavesOf(reference.given).filter(([, leaf]) => leaf === value).length > 1
}

/** Validators give one answer for most values, which says nothing. */
function isComputed({ gives }: Sample): boolean {
  return typeof gives === 'object'
}

/** The probes on both sides of a threshold, which ends a run of equal reactions, and those that are special cases. */
function turningPoints(probes: readonly Tried[], reactions: ReadonlyMap<Tried, string>): Tried[] {
  const at = (index: number): string | undefined => reactions.get(probes[index] as Tried)
  const isSame = (index: number): boolean => at(index) !== undefined && at(index) === at(index + 1)
  const turnsAfter = (index: number): boolean =>
    at(index) !== undefined && at(index + 1) !== undefined && !isSame(index) && (isSame(index - 1) || isSame(index + 1))
  return probes.filter((_, index) => turnsAfter(index - 1) || turnsAfter(index))
}
