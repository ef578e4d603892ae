import type { Schema } from '../../schema/schema.js'
import { jsonValue, readField } from '../../schema/values/json.js'
import type { HeadSchemas } from './head-schemas.js'
import { objectOf } from './parts.js'

/** A field that may tell an object from its fellows. */
export interface Key {
  path: string
  value: unknown
  /** False when the client may not see the field, so that sharing its value says nothing. */
  isEvidence: boolean
}

export const IDS: readonly string[] = ['id', '_id', 'uuid']

/** The likelier a name is to identify something, the earlier it stands. */
const NAMES = [/^(id|_id|uuid)$/, /^(sku|key|slug|code)$/, /^(name|email|title|label)$/, /(_id|Id)$/]
const [TEXT, MEMBER, NUMBER] = [NAMES.length, NAMES.length + 1, NAMES.length + 2]

/** An item's ids, names, other texts, enums and numbers, in that order. Those of the objects in it count too. */
export function keysOf(item: unknown, schemas: readonly Schema[], head: HeadSchemas): Key[] {
  const keys: (Key & { rank: number })[] = []
  const collect = (value: unknown, inner: readonly Schema[], above: string, isSeen: boolean): void => {
    const object = objectOf(value)
    if (!object) return
    const nodes = head.describing(value, inner)
    for (const name of new Set(head.fieldNames(nodes))) {
      if (head.isGenerated(nodes, name)) continue
      const field = jsonValue(readField(object, name))
      const isEvidence = isSeen && !head.isDropped(nodes, name)
      const rank = rankOf(name, field, head.members(nodes, name).length, above !== '')
      if (rank !== undefined) keys.push({ path: above + name, value: field, isEvidence, rank })
      else if (above === '') collect(field, head.field(nodes, name), `${name}.`, isEvidence)
    }
  }
  collect(item, schemas, '', true)
  return keys.sort((a, b) => a.rank - b.rank)
}

function rankOf(name: string, value: unknown, members: number, isNested: boolean): number | undefined {
  if (members === 1 || !['string', 'number', 'bigint'].includes(typeof value)) return undefined
  const named = NAMES.findIndex((pattern) => pattern.test(name))
  // `product.id` is as good as `product_id`.
  if (named !== -1) return isNested ? NAMES.length - 1 : named
  return members > 0 ? MEMBER : typeof value === 'string' ? TEXT : NUMBER
}
