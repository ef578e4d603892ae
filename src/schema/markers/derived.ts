import { cached } from '../../cached.js'
import { type Schema, sameJson } from '../schema.js'
import { type Marker, markerOf } from './markers.js'

/** A copy that has no `$id` gets one that starts so. It has a history like any named schema, and is written in place. */
const UNNAMED = '~copy '

export function unnamedId({ serial }: Marker): string {
  return UNNAMED + serial
}

export function isUnnamedCopy(id: string): boolean {
  return id.startsWith(UNNAMED)
}

/** The id of the schema that a node refers to, if its user gave it one. */
export function givenIdOf({ $ref }: Schema): string | undefined {
  return $ref === undefined || isUnnamedCopy($ref) ? undefined : $ref
}

/** A marked copy, as the library reads it. */
export interface WrittenCopy {
  /** It has an `$id`. */
  schema: Schema
  sources: readonly (object | string)[]
}

const copies = new WeakMap<object, WrittenCopy>()
let variants = 0

/** What a marker says of a schema. A spread with other keywords, such as `nullable`, is a copy of the marked schema. */
export function copyOf(raw: Schema): WrittenCopy | undefined {
  const marker = markerOf(raw)
  if (!marker?.derivedFrom) return undefined
  const { derivedFrom: sources } = marker
  const original = marker.schema as Schema
  if (raw.$id !== undefined) return { schema: raw, sources: raw.$id === original.$id ? sources : [original] }
  if (sameJson(raw, original)) {
    return cached(copies, original, () => ({ schema: { ...original, $id: unnamedId(marker) }, sources }))
  }
  return cached(copies, raw, () => ({
    schema: { ...raw, $id: `${unnamedId(marker)}.${++variants}` },
    sources: [original],
  }))
}
