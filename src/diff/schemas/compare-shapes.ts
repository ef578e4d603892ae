import { USE_KEYWORDS } from '../../schema/model/constraints.js'
import { constrains, describe, hasDetail, type Shape } from '../../schema/model/shape.js'
import { namesIfIdentical } from '../../schema/references/identical.js'
import { changed, type Finding, PairSet, type Place, sealed } from '../finding.js'
import { NEITHER, REQUEST, RESPONSE } from '../keywords.js'
import { ambiguousValue, mayHideOverlap, overlapAt } from '../overlap/overlap.js'
import type { Reader } from '../source.js'
import { noteBases } from './bases.js'
import { BranchFindings } from './branch-findings.js'
import { matchBranches, type Readers, type Tag, tagOf } from './branches.js'
import { compareChildren, compareFields } from './compare-inner.js'
import { compareKeywords, compareMembers, compareTypes } from './compare-values.js'
import { type Context, reportingTo } from './context.js'
import { isPlainUnion, sameAlternatives } from './same-alternatives.js'

/** Reports each difference between what two schemas allow. */
export function compareShapes(context: Context, place: Place, olderUse: Shape, newerUse: Shape): void {
  const [older, newer] = pastAliases(context, olderUse, newerUse)
  const shared = context.isRewritten(place)
    ? undefined
    : namesIfIdentical([context.older.source, context.newer.source], older.raw, newer.raw)
  const areLinked = shared?.map((name) => context.link(name, name)).every(Boolean)
  if (shared && areLinked && !mayHideOverlap(context, place, newer, shared)) return
  const before = context.older.expand(older)
  const after = context.newer.expand(newer)
  const linked = isLinked(context, older, newer)
  const editable = place.exact && (linked || newer.target === undefined)

  // What a linked schema says itself is reported under its own name.
  const mayDiffer = linked ? older.takesNull !== newer.takesNull : statesNullDifferently(context, before, after)
  const wasNullable = mayDiffer && context.older.acceptsNull(before)
  if (mayDiffer && wasNullable !== context.newer.acceptsNull(after) && constrains(before) && constrains(after)) {
    const edit = editable ? ({ type: 'nullable', was: wasNullable } as const) : undefined
    const text = wasNullable ? 'may no longer be null' : 'may now be null'
    context.report(changed(place, text, wasNullable ? REQUEST : RESPONSE, { edit }))
  }
  const [from, to] = linked ? [older, newer] : [before, after]
  compareKeywords(context, place, from, to, (name) => USE_KEYWORDS.has(name))
  // Null has moved from this place into the named schema, whose converter is then not meant for it here.
  if (
    linked &&
    wasNullable &&
    older.takesNull &&
    after.takesNull &&
    !context.older.expand({ ...older, takesNull: false }).takesNull
  )
    context.substituted({ place, older: older.target, newer: newer.target, base: 'traded' })
  if (linked) return
  compareUnlinked(context, place, older, newer)
  const overlap = overlapAt(context, place, older, newer)
  if (overlap) context.report(overlap)
}

/** Two names are one schema where either is only another name for it. */
function pastAliases(context: Context, older: Shape, newer: Shape): [Shape, Shape] {
  if (older.target === newer.target || older.target === undefined || newer.target === undefined) return [older, newer]
  const [olderUses, newerUses] = [context.older.aliasesOf(older), context.newer.aliasesOf(newer)]
  for (const before of olderUses) {
    const after = newerUses.find(({ target }) => target === before.target)
    if (after) return [before, after]
  }
  return [older, newer]
}

/** Null may also come with a named branch that only one side has. */
function statesNullDifferently(context: Context, older: Shape, newer: Shape): boolean {
  if (older.takesNull !== newer.takesNull) return true
  const namesOf = (reader: Reader, { branches = [] }: Shape): string =>
    branches
      .flatMap((branch) => reader.read(branch).target ?? [])
      .sort()
      .join()
  return namesOf(context.older, older) !== namesOf(context.newer, newer)
}

function isLinked(context: Context, older: Shape, newer: Shape): boolean {
  return older.target !== undefined && newer.target !== undefined && context.link(older.target, newer.target)
}

function compareUnlinked(context: Context, outer: Place, olderUse: Shape, newerUse: Shape): void {
  const older = context.older.expand(olderUse)
  const newer = context.newer.expand(newerUse)
  if (newerUse.target !== undefined && outer.followed?.add(older.raw, newer.raw) === false) return
  if (!context.active.add(older.raw, newer.raw)) return

  const oneUnion = Boolean(older.branches) !== Boolean(newer.branches)
  const asUnions = oneUnion && !hasDetail(older.branches ? older : newer)
  let place = outer
  const left = older.branches || !asUnions ? olderUse.target : undefined
  const came = newer.branches || !asUnions ? newerUse.target : undefined
  if (left ?? came) context.substituted({ place: outer, older: left, newer: came })
  if (came !== undefined) {
    // Editing a named schema through one of its uses would change the others too.
    place = { ...sealed(outer), followed: outer.followed ?? new PairSet() }
  }
  if (!asUnions) noteBases(context, place, older, newer)
  // Branches are compared as they are written, which makes for plain messages. What that finds may be mere spelling.
  const findings: Finding[] = []
  const hasUnion = older.branches !== undefined || newer.branches !== undefined
  const within = hasUnion ? reportingTo(context, (finding) => findings.push(finding)) : context
  if (asUnions) compareBranches(within, place, branchesOf(context.older, olderUse), branchesOf(context.newer, newerUse))
  else compareDetails(within, place, older, newer)
  if (findings.length > 0 && !isRespelled(context, place, older, newer)) {
    for (const finding of findings) context.report(finding)
  }
  context.active.delete(older.raw, newer.raw)
}

function compareDetails(context: Context, place: Place, older: Shape, newer: Shape): void {
  if (!compareTypes(context, place, older, newer)) return
  compareMembers(context, place, older, newer)
  compareKeywords(context, place, older, newer, (name) => !USE_KEYWORDS.has(name))
  compareFields(context, older.branches || newer.branches ? sealed(place) : place, older, newer, compareShapes)
  compareChildren(context, place, older, newer, compareShapes)
  compareUnions(context, place, older, newer)
}

function isRespelled(context: Context, place: Place, older: Shape, newer: Shape): boolean {
  if (isPlainUnion(context.older, older) && isPlainUnion(context.newer, newer)) return false
  // Without this note, each level of nested unions would double the work.
  if (!context.unlike.add(older.raw, newer.raw)) return false
  const respelled = sameAlternatives(context, older, newer, (before, after) => {
    let same = true
    const trial: Context = {
      ...reportingTo(context, () => {
        same = false
      }),
      link: (first, second) => !same || context.link(first, second),
      substituted: () => {},
    }
    compareDetails(trial, { ...sealed(place), followed: new PairSet() }, before, after)
    return same
  })
  if (!respelled) return false
  context.unlike.delete(older.raw, newer.raw)
  // A named branch that is new here stops being like the older ones once its own differences are undone.
  const known = context.older.namesIn(older, { branches: true })
  for (const name of context.newer.namesIn(newer, { branches: true })) {
    if (!known.has(name)) context.substituted({ place: sealed(place), newer: name })
  }
  return true
}

/** A schema that is no union counts as a union of itself, or of each of its types. */
function branchesOf(reader: Reader, use: Shape): Shape[] {
  const shape = reader.expand(use)
  if (shape.branches) return shape.branches.map((branch) => reader.read(branch))
  return shape.types && shape.types.length > 1 ? shape.types.map((type) => ({ ...shape, types: [type] })) : [use]
}

function compareUnions(context: Context, place: Place, older: Shape, newer: Shape): void {
  if (older.branches && newer.branches) {
    if (older.exclusive !== newer.exclusive) context.report(exclusivityChanged(context, place, older, newer))
    const within = older.fields.size + newer.fields.size > 0 ? sealed(place) : place
    compareBranches(context, within, branchesOf(context.older, older), branchesOf(context.newer, newer))
  } else if (newer.branches) {
    context.report(changed(place, 'must now fit one of several alternatives', REQUEST))
  } else if (older.branches) {
    context.report(changed(place, 'need no longer fit one of several alternatives', RESPONSE))
  }
}

/** Between `anyOf` and `oneOf`, which matters only to a value that fits two branches. */
function exclusivityChanged(readers: Readers, place: Place, older: Shape, newer: Shape): Finding {
  const sides: [[Reader, Shape], [Reader, Shape]] = [
    [readers.older, older],
    [readers.newer, newer],
  ]
  const [lax, strict] = newer.exclusive ? sides : [sides[1], sides[0]]
  // Fastify coerces a scalar to the type of each branch in turn, so that 5 fits a string as well as a number.
  const scalars = strict[0].typesOf(strict[1]).filter((type) => /string|number|boolean/.test(type))
  const matters = scalars.length > 1 || ambiguousValue(lax, strict) !== undefined
  return newer.exclusive
    ? changed(place, 'must now fit exactly one alternative', matters ? REQUEST : NEITHER)
    : changed(place, 'may now fit several alternatives', matters ? RESPONSE : NEITHER)
}

function compareBranches(context: Context, place: Place, older: Shape[], newer: Shape[]): void {
  const { pairs, removed, added } = matchBranches(context, older, newer)
  for (const branch of removed) {
    const name = describeBranch(branch, tagOf(context.older, branch, older))
    const breaks = newer.some((other) => !constrains(other)) ? 0 : REQUEST
    context.report(changed(place, `can no longer be ${name}`, breaks, { before: name }))
  }
  for (const branch of added) {
    const tagged = tagOf(context.newer, branch, newer)
    const name = describeBranch(branch, tagged)
    const breaks = older.some((other) => !constrains(other)) ? 0 : RESPONSE
    const edit = tagged && (place.exact || place.listed) ? ({ type: 'branch', ...tagged } as const) : undefined
    context.report(changed(place, `can now also be ${name}`, breaks, { after: name, edit }))
  }
  const within = { ...place, exact: false, listed: false }
  const observed = new BranchFindings(context, within, newer)
  for (const [before, after] of pairs) {
    if (!isLinked(context, before, after)) compareUnlinked(observed.contextFor(after), within, before, after)
  }
  observed.report()
}

function describeBranch(branch: Shape, tagged: Tag | undefined): string {
  if (tagged && branch.target === undefined) return `an object whose ${tagged.tag} is ${JSON.stringify(tagged.member)}`
  if (branch.members) return branch.members.map((member) => JSON.stringify(member)).join(' or ')
  const names = [...(branch.fields.size > 0 ? branch.fields.keys() : branch.required)].sort()
  return names.length > 0 ? `an object with ${names.join(', ')}` : describe(branch)
}
