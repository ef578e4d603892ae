import { isRecord } from '../../schema/schema.js'

/** A copy with keys in the order of their code units, which no locale affects. */
export function sorted(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sorted)
  if (!isRecord(value)) return value
  const names = Object.keys(value).filter((name) => value[name] !== undefined)
  return Object.fromEntries(names.sort().map((name) => [name, sorted(value[name])]))
}

/**
 * JSON in which an object of scalars takes one line, so that a review shows most changes beside their field's name.
 * So does whatever `isLine` picks by its keys from the root.
 */
export function printLines(root: unknown, isLine: (keys: readonly string[]) => boolean): string {
  const print = (value: unknown, keys: readonly string[], inLine: boolean): string => {
    if (typeof value !== 'object' || value === null || Object.keys(value).length === 0) return JSON.stringify(value)
    const isList = Array.isArray(value)
    const flat = inLine || isLine(keys) || (!isList && Object.values(value).every((field) => Object(field) !== field))
    const parts = Object.entries(value).map(
      ([key, field]) => (isList ? '' : `${JSON.stringify(key)}: `) + print(field, [...keys, key], flat),
    )
    if (flat) return isList ? `[${parts.join(', ')}]` : `{ ${parts.join(', ')} }`
    const indent = '  '.repeat(keys.length)
    const lines = `\n${parts.map((part) => `${indent}  ${part}`).join(',\n')}\n${indent}`
    return isList ? `[${lines}]` : `{${lines}}`
  }
  return `${print(root, [], false)}\n`
}
