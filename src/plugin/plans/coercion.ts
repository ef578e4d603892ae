import { once } from '../../cached.js'
import { Validators } from '../../migration/validator.js'
import type { View } from '../../schema/emit.js'
import { branchesOf, schemasUnder, typesOf } from '../../schema/inspect.js'
import { isPlain, isRecord, mapValues, own, type Schema, sameJson, without } from '../../schema/schema.js'
import type { ValuePath } from '../../schema/standard/zod-rules.js'
import { nodesOf } from '../../schema/walk.js'
import type { Fields } from '../../versions/instruction.js'

/** Whether `after` is `before` in another type, as a validator that coerces makes it. */
function isCoercion(before: unknown, after: unknown): boolean {
  if (Array.isArray(before) !== Array.isArray(after)) {
    const [list, single] = (Array.isArray(before) ? [before, after] : [after, before]) as [unknown[], unknown]
    return list.length === 1 && (list[0] === single || isCoercion(list[0], single))
  }
  if (typeof before === typeof after || Object(before) === before || Object(after) === after) return false
  return String(before) === String(after) || Number(before) === Number(after)
}

/** What a validator made of a value, with its defaults, removals and coercions, and without its transforms. */
export function withoutTransforms(input: unknown, output: unknown): unknown {
  if (input === output) return input
  if (Array.isArray(input) && Array.isArray(output)) {
    return input.length === output.length ? input.map((item, index) => withoutTransforms(item, output[index])) : input
  }
  if (!isRecord(input) || !isRecord(output)) return input === undefined || isCoercion(input, output) ? output : input
  const lacks = (a: object, b: object): boolean => Object.keys(b).some((key) => !Object.hasOwn(a, key))
  if ((lacks(input, output) && lacks(output, input)) || !isPlain(output)) return input
  return mapValues(output, (value, key) => withoutTransforms(own(input, key), value))
}

/** What a validator made of a value, with the value at `path` as it came. */
export function withoutTransformAt(input: unknown, output: unknown, path: ValuePath): unknown {
  if (path.length === 0) return isRecord(input) && isRecord(output) ? withoutTransforms(input, output) : input
  if (!isPlain(output)) return output
  const [first, ...rest] = path
  const undo = (value: unknown, key: string | number): unknown =>
    first === null || first === key
      ? withoutTransformAt(isPlain(input) ? own(input, String(key)) : undefined, value, rest)
      : value
  return Array.isArray(output) ? output.map(undo) : withoutUndefined(mapValues(output, undo))
}

/** The path of a value that two validators in a row have each turned into another of its type. */
export function changedTwice(sent: unknown, between: unknown, result: unknown): string[] | undefined {
  if (isPlain(sent) && isPlain(between) && isPlain(result)) {
    for (const key of Object.keys(sent)) {
      const path = changedTwice(sent[key], own(between, key), own(result, key))
      if (path) return [key, ...path]
    }
  }
  const isScalar = Object(sent) !== sent && typeof sent === typeof between && typeof sent === typeof result
  return isScalar && sent !== between && between !== result ? [] : undefined
}

/** A migrated value, with what was sent wherever no converter has changed what the check made of that. */
export function asSent(sent: unknown, checked: unknown, migrated: unknown): unknown {
  const restore = (value: unknown, key: string | number): unknown =>
    Object.hasOwn(checked as object, key)
      ? asSent(own(sent as Fields, String(key)), own(checked as Fields, String(key)), value)
      : value
  const all = [sent, checked, migrated]
  if (all.every((each) => isPlain(each) && !Array.isArray(each))) {
    return withoutUndefined(mapValues(migrated as Fields, restore))
  }
  if (all.every((each) => Array.isArray(each) && each.length === (sent as unknown[]).length)) {
    return (migrated as unknown[]).map(restore)
  }
  return sameJson(checked, migrated) ? sent : migrated
}

function withoutUndefined(fields: Fields): Fields {
  return without(fields, ...Object.keys(fields).filter((key) => fields[key] === undefined))
}

/** Takes a value from before and after head's validator, and gives the latter without needless coercions. */
export type CoercionUndo = (before: unknown, after: unknown) => unknown

/**
 * Ajv coerces a value for the first branch of a union that can take it, also when it fits a later one as it is. That
 * would turn a migration's `null` into `0`. There is nothing to undo for a schema with no such union.
 */
export function coercionUndo(root: Schema, view: View): CoercionUndo | undefined {
  const { lookup } = view
  const mixesTypes = (node: Schema): boolean => {
    const types = new Set(branchesOf(node).flatMap((branch) => typesOf(branch, lookup)))
    return branchesOf(node).length > 1 && (types.size > 1 || types.has('object') || types.has('array'))
  }
  if (!nodesOf(root, lookup).some(mixesTypes)) return undefined
  const validators = once(() => new Validators(view))
  const fits = (schema: Schema, value: unknown): boolean => validators().of(schema)(value) === undefined

  const undo = (before: unknown, after: unknown, schemas: () => Schema[]): unknown => {
    if (before === after) return after
    if (isCoercion(before, after)) return schemas().some((schema) => fits(schema, before)) ? before : after
    if (!isPlain(before) || !isPlain(after)) return after
    let result = after
    for (const [key, value] of Object.entries(result)) {
      const below = once(() => schemasUnder(schemas(), Array.isArray(after) ? Number(key) : key, lookup))
      const kept = undo(own(before, key), value, below)
      if (kept === value) continue
      if (result === after) result = Object.assign(Array.isArray(after) ? [] : {}, after)
      result[key] = kept
    }
    return result
  }
  return (before, after) => {
    const undone = undo(before, after, () => [root])
    // A value may have fitted only another branch than the one that its object belongs to.
    return undone === after || fits(root, undone) || !fits(root, after) ? undone : after
  }
}
