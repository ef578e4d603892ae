import type { Shape } from '../../schema/model/shape.js'
import type { Place } from '../finding.js'
import type { Context } from './context.js'

/** A base that both sides of a schema extend. */
interface SharedBase {
  names: { older: string; newer: string }
  before: Shape
  after: Shape
  /** Whether the base's own changes would take from the extension a field that both of its sides have. */
  isSevered: boolean
  /** Whether the extension has kept a field that the base has lost. */
  hasLeft: boolean
}

/** The bases whose fields are compared once, and not again in this extension. */
export function sharedBases(context: Context, place: Place, older: Shape, newer: Shape): SharedBase[] {
  return linkedBases(context, place, older, newer).filter(({ isSevered }) => !isSevered)
}

/** Tells of each base whose own changes, applied to one side of an extension, would not give the other side. */
export function noteBases(context: Context, place: Place, older: Shape, newer: Shape): void {
  const linked = linkedBases(context, place, older, newer)
  const sides = { older, newer }
  for (const side of ['older', 'newer'] as const) {
    for (const name of sides[side].bases) {
      const pair = linked.find(({ names }) => names[side] === name)
      if (pair && !pair.isSevered && !(side === 'older' && pair.hasLeft)) continue
      context.substituted({ place, [side]: name, base: pair ? 'traded' : 'one-sided' })
    }
  }
}

function linkedBases(context: Context, place: Place, older: Shape, newer: Shape): SharedBase[] {
  return older.bases.flatMap((was) => {
    const candidates = newer.bases.includes(was) ? [was] : newer.bases.filter((name) => !older.bases.includes(name))
    const now = candidates.find((name) => context.link(was, name))
    if (now === undefined) return []
    const before = context.older.expand(context.older.definition(was))
    const after = context.newer.expand(context.newer.definition(now))
    const kept = [...older.fields.keys()].filter((name) => newer.fields.has(name))
    const hasAlone = (base: Shape, other: Shape): boolean =>
      kept.some((name) => base.fields.has(name) && !other.fields.has(name))
    const isSevered = context.isRewritten(place) || hasAlone(after, before)
    return { names: { older: was, newer: now }, before, after, isSevered, hasLeft: hasAlone(before, after) }
  })
}
