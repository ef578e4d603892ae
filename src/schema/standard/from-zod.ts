import { unnamedId } from '../markers/derived.js'
import { markerOf, withMarker } from '../markers/markers.js'
import { own, type Schema, sameJson, without } from '../schema.js'
import { serial } from '../serial.js'
import { sourceOf, TARGET, UNREADABLE, withSource } from './source.js'
import { CONTAINERS } from './zod-containers.js'
import { defaultKeyword } from './zod-default.js'
import { ancestry, everyNode, isPreprocess, nameOf, passesOn, transformOf, type ZodNode } from './zod-node.js'
import { convertValue } from './zod-values.js'

/*
 * Zod writes the rules of each value, and the structure around them is walked here. Asked for a whole schema, Zod
 * would spell a named one differently in each schema that holds it, and no node would know where it came from.
 */

/** The JSON Schema of each node that has been converted, whether or not it has a name. */
const bodies = new WeakMap<ZodNode, Schema>()
const underWay = new Set<ZodNode>()
/** The ids of the schemas that lead back to themselves and have no name. */
const recursive = new WeakMap<ZodNode, string>()

/** What a Zod schema takes, as JSON Schema. A named schema inside it is a reference that carries its target. */
export function fromZod(node: ZodNode): Schema {
  const place = convert(node)
  return ownIdOf(node) === undefined ? place : (bodies.get(node) as Schema)
}

function convert(node: ZodNode): Schema {
  if (underWay.has(node) && ownIdOf(node) === undefined) {
    recursive.set(node, `~zod${serial(node)}#/definitions/Recursive`)
  }
  if (!bodies.has(node) && !underWay.has(node)) {
    underWay.add(node)
    try {
      const body = convertBody(node)
      const id = idOf(node)
      bodies.set(node, id === undefined ? body : withMarker({ $id: id, ...body }, markerOf(node)))
    } finally {
      underWay.delete(node)
    }
  }
  const $ref = idOf(node)
  if ($ref === undefined) return bodies.get(node) as Schema
  const target = (): Schema => bodies.get(node) ?? { $id: $ref, [UNREADABLE]: 'a schema that failed to convert' }
  return withSource({ $ref, [TARGET]: target }, [])
}

function idOf(node: ZodNode): string | undefined {
  return ownIdOf(node) ?? recursive.get(node)
}

/** A marked copy is referred to as a named schema is. */
function ownIdOf(node: ZodNode): string | undefined {
  const marker = markerOf(node)
  return nameOf(node) ?? (marker && unnamedId(marker))
}

function convertBody(node: ZodNode): Schema {
  // `User.describe('…')` and `User.refine(…)` are still User, with something more at this place.
  const named = ancestry(node).find((each) => each !== node && ownIdOf(each) !== undefined)
  const whole = convertWhole(node)
  if (!named) return whole
  const base = convertWhole(named)
  const added = Object.entries(whole).filter(([keyword, value]) => !sameJson(value, base[keyword]))
  return withSource({ ...convert(named), ...Object.fromEntries(added) }, [node])
}

function convertWhole(node: ZodNode): Schema {
  const { def } = node._zod
  const container = own(CONTAINERS, def.type ?? '')
  const wrapped = container ? undefined : wrappedBy(node)
  const inner = container ? container(def, convert) : wrapped ? convert(wrapped) : convertValue(node)
  const notes = notesOf(node)
  const schema = { ...inner, ...('defaultValue' in def && defaultKeyword(node)), ...notes }
  const layers = [node, ...((wrapped && sourceOf(inner)?.layers) ?? [])]
  // `.meta({ type })` tells what Zod cannot.
  return withSource('type' in notes ? without(schema, UNREADABLE) : schema, layers)
}

/** The schema that describes a node's input in its place. */
function wrappedBy(node: ZodNode): ZodNode | undefined {
  const { def, innerType } = node._zod
  if (def.type === 'lazy') return innerType
  if (def.type !== 'pipe') return def.type === 'promise' ? undefined : def.innerType
  return isPreprocess(node) || passesOn(node) ? def.out : def.in
}

function notesOf(node: ZodNode): Schema {
  const notes = without(node.meta?.() ?? {}, 'id')
  // Zod's examples are results.
  return 'examples' in notes && everyNode(node).some(transformOf) ? without(notes, 'examples') : notes
}
