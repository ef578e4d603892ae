import { isRecord, type Schema, without } from '../schema.js'
import { isStandard, type StandardSchema } from '../standard/standard.js'
import { ancestry, everyNode, isZod, nameOf } from '../standard/zod-node.js'
import { childrenOf } from '../walk.js'

/*
 * A marker says something about a schema that JSON Schema cannot. This file alone knows how one is attached.
 */

/** What the markers on one schema say. */
export interface Marks {
  /** Each is a schema as its user wrote it, or an `$id`. */
  derivedFrom?: readonly (object | string)[]
  meaning?: Meaning
  /** The response is a stream of such values. They are spelled as anywhere else, so this is no meaning. */
  streamOf?: { maxBytes: number }
}

/** What the values of a schema stand for, where versions spell that differently. A kind may add options of its own. */
export interface Meaning {
  /** The name of the marker's function. */
  readonly kind: string
  /** The schema that the values speak of, or its `$id`. */
  readonly of?: object | string
}

interface Said extends Marks {
  /** Tells a marker from every other. */
  readonly serial: number
}

export interface Marker extends Said {
  /** The schema that the user was given. Wrappers such as `Type.Optional` make others, which have the marker too. */
  readonly schema: object
  readonly outline: string
}

/**
 * A symbol, which JSON and validators ignore and spreads keep. It holds a function, which deep clones do not enter.
 * Both symbols are registered, since a command line may load the package twice.
 */
const MARKER = Symbol.for('fastify-api-versions.marker')
const ALL = Symbol.for('fastify-api-versions.markers')
/** ArkType keeps nothing of a schema inside another but its metadata. */
const SERIAL = 'x-api-versions-marker'

/** Every marker that has been made. */
export function allMarkers(): Marker[] {
  const shared = globalThis as { [ALL]?: Marker[] }
  shared[ALL] ??= []
  return shared[ALL]
}

/** A schema like `schema`, with a marker. `schema` itself stays as it is, as it may have other uses. */
export function marked<Written extends object>(schema: Written, marks: Marks): Written {
  if ((schema as Schema).isFluentSchema === true) {
    const json = marked(schema.valueOf(), marks)
    return { ...schema, valueOf: () => json }
  }
  const said = { ...markerOf(schema), ...marks, serial: allMarkers().length + 1 }
  const copy = isStandard(schema) ? attach(anotherOf(schema, said), said) : withMarker(schema, said)
  allMarkers().push(markerOf(copy) as Marker)
  return (Object.isFrozen(schema) ? Object.freeze(copy) : copy) as Written
}

/** A copy of a JSON Schema with a marker, such as that of the schema which it was converted from. */
export function withMarker<Written extends object>(schema: Written, said: Said | undefined): Written {
  if (!said) return schema
  const { [MARKER]: _, ...entries } = Object.getOwnPropertyDescriptors(schema) as PropertyDescriptorMap
  return attach(Object.create(Object.getPrototypeOf(schema), entries) as Written, said)
}

function attach<Written extends object>(schema: Written, said: Said): Written {
  const marker: Marker = { ...said, schema, outline: outlineOf(schema) }
  return Object.assign(schema, { [MARKER]: () => marker })
}

function anotherOf(schema: StandardSchema, { serial, meaning, streamOf }: Said): object {
  // Zod knows a named schema by its instance, and a clone would lose the name. Only a copy is one in all its uses.
  if (isZod(schema)) return meaning || streamOf || nameOf(schema) === undefined ? schema.clone() : schema
  const { configure } = schema as { configure?: (metadata: object, selector: string) => object }
  return configure ? configure.call(schema, { [SERIAL]: serial }, 'self') : withMarker(schema, { serial })
}

/** Where a library has written a marked schema inside another, the marker in a form that it passes on. */
export function markerKeyword(schema: object): Schema {
  const marker = markerOf(schema)
  return marker ? { [SERIAL]: marker.serial } : {}
}

/** A node of such a library's JSON Schema, with its marker in place of that keyword. */
export function withKeywordRead(node: Schema): Schema {
  return SERIAL in node ? withMarker(without(node, SERIAL), allMarkers()[Number(node[SERIAL]) - 1]) : node
}

/** A spread, and TypeBox's `Pick`, carry the symbol into schemas with other fields. There it does not count. */
export function markerOf(schema: object): Marker | undefined {
  if ((schema as Schema).isFluentSchema === true) return markerOf(schema.valueOf())
  const marker = (schema as { [MARKER]?: () => Marker })[MARKER]?.()
  if (isStandard(schema)) return marker?.schema === schema ? marker : undefined
  return marker && marker.outline === outlineOf(schema) ? marker : undefined
}

/** The marked schemas in something written. */
export function markedIn(written: unknown): object[] {
  if (allMarkers().length === 0) return []
  return [...objectsIn(written)]
    .flatMap<object>((each) => (isZod(each) ? everyNode(each).flatMap(ancestry) : each))
    .filter(markerOf)
}

export function unmarked(node: Schema): Schema {
  return MARKER in node ? without(node, MARKER) : node
}

export function holdsMarkers(schema: Schema): boolean {
  return markedIn(schema).length > 0
}

/** Gives a deep clone, which has no symbols, the markers of its original. */
export function restoreMarkers(clone: unknown, original: unknown): void {
  if (typeof clone !== 'object' || clone === null || typeof original !== 'object' || original === null) return
  const [target, source] = [clone, original] as [Schema, Schema]
  if (MARKER in source) target[MARKER] = source[MARKER]
  for (const key of Object.keys(target)) restoreMarkers(target[key], source[key])
}

/** Every object in something written: subschemas, definitions, and whatever holds them. */
export function objectsIn(written: unknown): Set<Schema> {
  const values = new Set([written])
  for (const value of values) {
    if (typeof value === 'object' && value !== null && !isStandard(value))
      for (const inner of Object.values(value)) values.add(inner)
  }
  return new Set([...values].filter((value) => isRecord(value) || isStandard(value)) as Schema[])
}

/** Which fields a schema has and requires. */
function outlineOf(schema: object): string {
  const { properties = {}, required, ...rest }: Schema = isStandard(schema) ? {} : (schema as Schema)
  return JSON.stringify([Object.keys(properties), required, childrenOf(rest).map(outlineOf)])
}
