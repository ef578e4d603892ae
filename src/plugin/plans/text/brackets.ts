import { schemasUnder, typesOf } from '../../../schema/inspect.js'
import { isRecord, type Lookup, mapValues, own, put, type Schema } from '../../../schema/schema.js'
import type { Fields } from '../../../versions/instruction.js'

const BRACKETED = /^([^[\]]+)((?:\[[^[\]]*\]){1,32})$/

/** Turns entries such as `filter[tags][0]` into values, for the names that `schemas` has. It edits `fields`. */
export function readBrackets(fields: Fields, schemas: ReadonlyMap<string, Schema[]>, lookup: Lookup): void {
  const found: Fields = {}
  for (const [key, value] of Object.entries(fields)) {
    const [, name = '', brackets = ''] = BRACKETED.exec(key) ?? []
    if (!schemas.has(name) || schemas.has(key)) continue
    Reflect.deleteProperty(fields, key)
    const path = [name, ...brackets.slice(1, -1).split('][')]
    // `tags[]` may be repeated, and each time is the next item.
    const open = path.indexOf('')
    if (open === -1) place(found, path, value)
    else for (const [index, item] of [value].flat().entries()) place(found, path.with(open, String(index)), item)
  }
  for (const [name, value] of Object.entries(found)) {
    const read = withLists(value, schemas.get(name) as Schema[], lookup)
    put(fields, name, Object.hasOwn(fields, name) ? [fields[name], read].flat() : read)
  }
}

/** What is sent twice for one place is kept as a list, for the validator to judge. */
function place(holder: Fields, [key = '', ...rest]: readonly string[], value: unknown): void {
  const known = own(holder, key)
  const added = rest.reduceRight((inner, name) => ({ [name]: inner }), value)
  if (rest.length > 0 && isRecord(known)) place(known, rest, value)
  else put(holder, key, known === undefined ? added : [known, added].flat())
}

/** Numbers in brackets are places in a list, where the schema has one. Gaps close, so no number makes a list long. */
function withLists(value: unknown, schemas: readonly Schema[], lookup: Lookup): unknown {
  if (!isRecord(value)) return value
  const keys = Object.keys(value)
  const isList =
    keys.every((key) => /^\d+$/.test(key)) && schemas.some((schema) => typesOf(schema, lookup).includes('array'))
  const inner = (item: unknown, key: string | number): unknown =>
    isRecord(item) ? withLists(item, schemasUnder(schemas, key, lookup), lookup) : item
  return isList ? Object.values(value).map(inner) : mapValues(value, inner)
}
