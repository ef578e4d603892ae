import { cached } from '../../cached.js'
import { asOneRun } from '../../scratch.js'
import { type JsonType, jsonTypeOf, typesOf } from '../inspect.js'
import type { Lookup, Schema } from '../schema.js'
import { jsonValue } from './json.js'
import { BROKEN, judgeFor } from './judge.js'

/**
 * Finds the branch of a union that a value belongs to, or -1. A validator cannot: handlers return rows with dates,
 * getters and undeclared columns, which fit no branch or several. So the branch with the fewest broken rules wins,
 * then the one that leaves the fewest fields undeclared, then the first.
 */
export function branchPicker(branches: readonly Schema[], lookup: Lookup): (value: unknown) => number {
  const judge = judgeFor(lookup)
  const types = branches.map((branch) => typesOf(branch, lookup))
  const byType = new Map<JsonType, number[]>()
  const nearest = asOneRun((value: unknown, candidates: readonly number[]): number => {
    const misfits = candidates.map((index) => judge.misfit(branches[index] as Schema, value))
    return candidates[misfits.indexOf(Math.min(...misfits))] as number
  })
  return (input) => {
    const value = jsonValue(input)
    const type = jsonTypeOf(value)
    const tagged = type === 'object' ? judge.tagged(branches, value as Record<string, unknown>) : undefined
    if (tagged !== undefined) return tagged
    const candidates = cached(byType, type, () => types.flatMap((each, index) => (each.includes(type) ? [index] : [])))
    return candidates.length < 2 ? (candidates[0] ?? -1) : nearest(input, candidates)
  }
}

/** Picks 0, for `then`, when a value breaks no rule of the condition, and otherwise 1, for `else`. */
export function outcomePicker(condition: Schema, lookup: Lookup): (value: unknown) => number {
  return (value) => (distance(condition, lookup, value).broken === 0 ? 0 : 1)
}

/** How far a value is from a schema: the rules that it breaks, and the fields that the schema does not declare. */
export function distance(schema: Schema, lookup: Lookup, value: unknown): { broken: number; undeclared: number } {
  const misfit = asOneRun(() => judgeFor(lookup).misfit(schema, value))(undefined)
  return { broken: Math.floor(misfit / BROKEN), undeclared: misfit % BROKEN }
}
