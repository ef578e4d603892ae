import { isMapOrSet } from '../../realm.js'
import { jsonValue, readField } from '../../schema/values/json.js'
import { runtime } from '../runtime/runtime.js'

export type Entries = Record<string, unknown>

export type ValuePath = readonly (string | number)[]

/** The object that JSON would see, unless it hides what it holds. */
export function objectOf(value: unknown): Entries | undefined {
  return isMapOrSet(value) ? undefined : runtime.asObject(value)
}

export function listOf(value: unknown): readonly unknown[] | undefined {
  const json = jsonValue(value)
  return Array.isArray(json) ? json : undefined
}

export function partAt(value: unknown, path: ValuePath): unknown {
  return path.reduce((part, key) => {
    if (typeof key === 'number') return listOf(part)?.[key]
    const object = objectOf(part)
    return object && readField(object, key)
  }, value)
}
