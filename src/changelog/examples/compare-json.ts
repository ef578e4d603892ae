import { isRecord, own, sameJson } from '../../schema/schema.js'
import type { Fields } from '../../versions/instruction.js'
import type { Line, Side } from './example.js'

const INDENT = '  '
/** The most fields that an object shows: of those that differ, and of a value that one side alone has. */
const CHANGED = 6
const ABRIDGED = 3
const DEPTH = 3
const TEXT_LENGTH = 100
/** The fields that best tell what an object is. */
const TELLING = /^(?:id|object|type|name|title)$/

const line = (text: string, only?: Side): Line => ({ text, only, body: 'json' })
const isScalar = (value: unknown): boolean => typeof value !== 'object' || value === null
const labelOf = (name: string): string => `${JSON.stringify(name)}: `

function nested(label: string, [open, close]: '{}' | '[]', inner: readonly Line[], only?: Side): Line[] {
  if (inner.length === 0) return [line(`${label}${open}${close}`, only)]
  const indented = inner.map((each) => ({ ...each, text: INDENT + each.text }))
  return [line(label + open, only), ...indented, line(close as string, only)]
}

/** Where two JSON values differ, with a few of the fields that pass `isContext` around it. Nothing, if they are equal. */
export function compareJson(older: unknown, newer: unknown, isContext: (name: string) => boolean): Line[] {
  function compare(before: unknown, after: unknown, label: string, context: number): Line[] {
    if (sameJson(before, after)) return []
    if (isRecord(before) && isRecord(after)) return nested(label, '{}', compareFields(before, after, context))
    if (Array.isArray(before) && Array.isArray(after) && before.length === after.length && !isFlat(before)) {
      const index = before.findIndex((item, at) => !sameJson(item, after[at]))
      return nested(label, '[]', compare(before[index], after[index], '', context))
    }
    return [...whole(before, label, 'before'), ...whole(after, label, 'after')]
  }

  function compareFields(before: Fields, after: Fields, context: number): Line[] {
    const names = namesInOrder(before, after)
    const changed = names.filter((name) => !sameJson(own(before, name), own(after, name)))
    const same = names.filter((name) => !changed.includes(name) && isScalar(after[name]) && isContext(name))
    same.sort((a, b) => Number(TELLING.test(b)) - Number(TELLING.test(a)))
    const shown = new Set([...changed.slice(0, CHANGED), ...same.slice(0, context)])
    const isOnly = (side: Fields, other: Fields, name: string): boolean =>
      shown.has(name) && !Object.hasOwn(other, name) && !isScalar(side[name]) && !isFlat(side[name])
    // An object or a list that only has a new name is written once, below both names.
    const oldNames = new Map<string, string>()
    for (const name of changed.filter((each) => isOnly(before, after, each))) {
      const isSame = (each: string): boolean => !oldNames.has(each) && sameJson(before[name], after[each])
      const newName = changed.find((each) => isOnly(after, before, each) && isSame(each))
      if (newName !== undefined && shown.delete(name)) oldNames.set(newName, name)
    }
    return names
      .filter((name) => shown.has(name))
      .flatMap((name) => {
        const oldName = oldNames.get(name)
        if (oldName !== undefined) return renamed(after[name], oldName, name)
        if (!changed.includes(name)) return whole(after[name], labelOf(name))
        return compare(own(before, name), own(after, name), labelOf(name), 1)
      })
  }

  function renamed(value: unknown, oldName: string, name: string): Line[] {
    const [{ text }, ...rest] = whole(value, '') as [Line, ...Line[]]
    return [line(labelOf(oldName) + text, 'before'), line(labelOf(name) + text, 'after'), ...rest]
  }

  function whole(value: unknown, label: string, only?: Side, depth = 0): Line[] {
    if (value === undefined) return []
    if (isScalar(value)) return [line(label + scalarText(value), only)]
    if (isFlat(value)) return [line(`${label}[${value.map(scalarText).join(', ')}]`, only)]
    if (Array.isArray(value)) return nested(label, '[]', whole(value[0], '', only, depth), only)
    // Deep down, only what holds nothing further is worth its lines.
    const fields = Object.entries(value as Fields).filter(([, field]) => depth < DEPTH - 1 || isScalar(field))
    const inner = fields.slice(0, ABRIDGED).flatMap(([name, field]) => whole(field, labelOf(name), only, depth + 1))
    return nested(label, '{}', inner, only)
  }

  return compare(older, newer, '', 2)
}

function isFlat(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.every(isScalar)
}

function scalarText(value: unknown): string {
  const isLong = typeof value === 'string' && value.length > TEXT_LENGTH
  return JSON.stringify(isLong ? `${value.slice(0, TEXT_LENGTH)}…` : value)
}

/** The newer side's order. A field that is gone stands before the first new one, or else where it was. */
function namesInOrder(before: Fields, after: Fields): string[] {
  const names = Object.keys(after)
  const older = Object.keys(before)
  const firstNew = names.find((name) => !Object.hasOwn(before, name))
  for (const [index, name] of older.entries()) {
    if (Object.hasOwn(after, name)) continue
    names.splice(
      firstNew === undefined ? names.indexOf(older[index - 1] as string) + 1 : names.indexOf(firstNew),
      0,
      name,
    )
  }
  return names
}
