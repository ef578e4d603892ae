import { cached } from '../../cached.js'
import { isDate, isMapOrSet, isRegExp } from '../../realm.js'
import { put } from '../../schema/schema.js'
import { resumeLater, scratch } from '../../scratch.js'
import { forwardHidden } from './hidden-fields.js'
import { lazyList } from './lazy-list.js'

/*
 * User code gets a private deep copy. But a converter on each node of a tree would copy the same branches at every level,
 * and one on each row the parent that all rows point to. So an object that a run has copied before is copied again only
 * if the code reads it, through an accessor that is taken away when the call ends.
 */

type Entries = Record<string, unknown>

/** So many values are copied before anything is remembered, which is all that most converters ever get. */
const SMALL = 64
/** When a run has copied this many items of one shared list, further copies take them one at a time. */
const MANY_ITEMS = 100_000

/** One private copy, while it is being made or read. */
interface Loan {
  budget: number
  /** The copy of each original, so that a cycle stays one. */
  copies?: Map<object, unknown>
  /** The fields that have yet to be read. */
  unread: Unread[]
  resume?: ReturnType<typeof resumeLater>
}

interface Unread {
  target: Entries
  key: string
  original: unknown
  get: () => unknown
}

let unread: Unread[] = []

/**
 * A private deep copy, as JSON would see the value, that keeps dates and BigInts as they are.
 * Binary data and streams are shared.
 */
export function copy(value: unknown): unknown {
  return typeof value === 'object' && value !== null ? clone(value, { budget: SMALL, unread }) : value
}

/** A copy that no call hands back, and that never comes to share anything with the original. */
export function lastingCopy(value: unknown): unknown {
  return typeof value === 'object' && value !== null ? clone(value, { budget: SMALL, unread: [] }) : value
}

/** Gives `target` a private copy of a field that no schema declares, and that may lead anywhere. */
export function copyField(target: Entries, key: string, value: unknown): void {
  cloneField(target, key, value, { budget: 0, unread })
}

/** Takes the fields of the copies made so far that have yet to be read. More join the list as code reads on. */
export function takeUnread(): readonly Unread[] {
  const taken = unread
  unread = []
  return taken
}

/** What the code did not read it cannot have changed, so the original serves. */
export function restore(fields: readonly Unread[]): void {
  for (const { target, key, original, get } of fields) {
    if (Object.getOwnPropertyDescriptor(target, key)?.get === get)
      Reflect.defineProperty(target, key, plainField(original))
  }
}

/** Whether a list or an object of our own holds no other, which someone else might hold too. */
export function isFlat(value: object): boolean {
  if (ArrayBuffer.isView(value)) return true
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) if (typeof value[index] === 'object') return false
  } else for (const key in value) if (typeof (value as Entries)[key] === 'object') return false
  return true
}

/** How often the run has copied each object. */
function counts(): Map<object, number> {
  return scratch(counts, () => new Map())
}

function clone(value: object, loan: Loan): unknown {
  if (loan.copies?.has(value)) return loan.copies.get(value)
  if (Array.isArray(value)) return cloneList(value, loan)
  if (isDate(value)) return new Date(value)
  const { toJSON, pipe } = value as Entries
  if (ArrayBuffer.isView(value) || typeof pipe === 'function' || isRegExp(value)) return value
  if (isMapOrSet(value)) return structuredClone(value)
  const source = (typeof toJSON === 'function' ? toJSON.call(value) : value) as Entries
  if (typeof source !== 'object' || source === null) return source
  if (Array.isArray(source)) return cloneList(source, loan)
  const result: Entries = {}
  const keys = Object.keys(source)
  loan.budget -= keys.length
  for (const key of keys) {
    const field = source[key]
    if (typeof field !== 'object' || field === null) {
      if (key !== 'toJSON' || typeof toJSON !== 'function') put(result, key, field)
      continue
    }
    remember(value, result, loan)
    cloneField(result, key, field, loan)
  }
  forwardHidden(result, source, lastingCopy)
  return result
}

function remember(original: object, result: unknown, loan: Loan): void {
  if (loan.budget > 0) return
  loan.copies ??= new Map()
  loan.copies.set(original, result)
}

function cloneList(list: readonly unknown[], loan: Loan): unknown[] {
  const item = (value: unknown): unknown => (typeof value === 'object' && value !== null ? clone(value, loan) : value)
  loan.budget -= list.length
  if (list.length > SMALL) {
    const times = counts().get(list) ?? 0
    counts().set(list, times + 1)
    if (times > 2 && times * list.length > MANY_ITEMS) return lazyList(list, item)
  }
  const items = [...list]
  remember(list, items, loan)
  for (let index = 0; index < items.length; index++)
    if (typeof items[index] === 'object') items[index] = item(items[index])
  return items
}

function cloneField(target: Entries, key: string, value: unknown, loan: Loan): void {
  if (typeof value !== 'object' || value === null) put(target, key, value)
  else if (isDate(value) || loan.copies?.has(value) || (loan.budget > 0 && !isLong(value)))
    put(target, key, clone(value, loan))
  else if (counts().has(value)) lend(target, key, value, loan)
  else {
    const result = clone(value, loan)
    for (const each of [value, result]) if (typeof each === 'object' && each !== null) cached(counts(), each, () => 1)
    put(target, key, result)
  }
}

function isLong(value: object): boolean {
  return Array.isArray(value) ? value.length > SMALL : isMapOrSet(value)
}

function lend(target: Entries, key: string, original: object, loan: Loan): void {
  let read: { value: unknown } | undefined
  const set = (value: unknown): void => {
    read = { value }
    Reflect.defineProperty(target, key, plainField(value))
  }
  // Code may read it after an `await`.
  loan.resume ??= resumeLater()
  const { resume } = loan
  const get = (): unknown => {
    if (!read) set(resume(() => clone(original, loan)))
    return read?.value
  }
  Object.defineProperty(target, key, { get, set, enumerable: true, configurable: true })
  loan.unread.push({ target, key, original, get })
}

function plainField(value: unknown): PropertyDescriptor {
  return { value, enumerable: true, writable: true, configurable: true }
}
