import { createHash } from 'node:crypto'
import { cached } from '../../cached.js'
import { markerKeyword, withKeywordRead } from '../markers/markers.js'
import { definitionName, locate } from '../references/pointer.js'
import { isRecord, own, type Schema, without } from '../schema.js'
import { mapChildren } from '../walk.js'
import { TARGET, UNREADABLE, withSource } from './source.js'
import { type StandardSchema, standardJsonSchema } from './standard.js'

const unreadable = (what: string): Schema => ({ [UNREADABLE]: what })

/** Has a library leave its refinements to its validator, and mark a type that JSON lacks instead of allowing anything. */
const LIBRARY_OPTIONS: Readonly<Record<string, object>> = {
  arktype: {
    fallback: {
      predicate: ({ base }: { base: Schema }) => base,
      date: () => ({ type: 'string', format: 'date-time' }),
      domain: ({ domain }: { domain: string }) => unreadable(`a ${domain}`),
      proto: ({ proto }: { proto: { name: string } }) => unreadable(`a ${proto.name}`),
    },
  },
  valibot: {
    overrideAction: ({ jsonSchema }: { jsonSchema: Schema }) => jsonSchema,
    overrideSchema: ({
      valibotSchema,
      jsonSchema,
      errors,
    }: {
      valibotSchema: { type: string }
      jsonSchema: Schema
      errors?: unknown
    }) => {
      if (valibotSchema.type === 'date') return { type: 'string', format: 'date-time' }
      return errors ? unreadable(`v.${valibotSchema.type}()`) : { ...jsonSchema, ...markerKeyword(valibotSchema) }
    },
  },
}

/** What a schema of any library takes, by Standard JSON Schema, in the form that `fromZod` gives. */
export function fromStandard(written: StandardSchema): Schema {
  const { vendor } = written['~standard']
  const whole = standardJsonSchema(written, 'input', own(LIBRARY_OPTIONS, vendor))
  // ArkType writes no id, but it does write the title.
  const nameOf = ({ id, $id, title, properties }: Schema): string | undefined =>
    [$id, id, vendor === 'arktype' && properties && title].find((each) => typeof each === 'string') as
      | string
      | undefined
  const targets = new Map<string, Schema>()

  function convert(schema: Schema, pointer?: string): Schema {
    const node = mapChildren(without(schema, '$schema', '$defs', 'definitions', 'id'), (child) => convert(child))
    const $id = nameOf(schema) ?? (pointer && anonymousId(pointer, schema))
    const { $ref = '' } = schema
    const target = $ref.startsWith('#') ? locate($ref, { id: '', raw: whole })?.value : undefined
    // A pointer into the whole would lead nowhere from inside a named schema.
    const reference = isRecord(target) && {
      $ref: nameOf(target) ?? anonymousId($ref, target),
      [TARGET]: () => cached(targets, $ref, () => convert(target, $ref)),
    }
    return withKeywordRead(withSource({ ...($id && { $id }), ...node, ...reference }, []))
  }
  return convert(whole)
}

/** The same in each schema that holds the definition. */
function anonymousId(pointer: string, definition: Schema): string {
  const name = definitionName(pointer)?.replace(/^\d+$/, '') || 'Recursive'
  return `~${createHash('sha1').update(JSON.stringify(definition)).digest('hex')}#/definitions/${name}`
}
