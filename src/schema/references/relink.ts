import { isRecord, mapValues, type Schema } from '../schema.js'
import { mapChildren } from '../walk.js'
import { SCHEMAS } from './pointer.js'

/**
 * A copy of `schema` in which each reference to a component, also in a discriminator, is what `refer` returns for
 * the part after `#/components/schemas/`.
 */
export function relink(schema: Schema, refer: (path: string) => string): Schema {
  const link = <Ref>(ref: Ref): Ref | string =>
    typeof ref === 'string' && ref.startsWith(SCHEMAS) ? refer(ref.slice(SCHEMAS.length)) : ref
  const node = mapChildren(schema, (child) => relink(child, refer))
  if (node.$ref !== undefined) node.$ref = link(node.$ref)
  const { discriminator } = node
  if (isRecord(discriminator) && isRecord(discriminator.mapping)) {
    node.discriminator = { ...discriminator, mapping: mapValues(discriminator.mapping, link) }
  }
  return node
}
