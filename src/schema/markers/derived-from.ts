import { SetupError } from '../../errors.js'
import { isRecord } from '../schema.js'
import { isStandard } from '../standard/standard.js'
import { ancestry, isZod, nameOf } from '../standard/zod-node.js'
import { writtenId } from '../written.js'
import { marked, markerOf } from './markers.js'

/**
 * Says that `copy` was made from `source`, so that it follows the changes of `source` for the fields that it has.
 * A source is a named schema, its `$id`, or another marked copy. Use the result: `copy` itself stays unmarked.
 *
 * @example
 * const UserPatch = derivedFrom(User, Type.Partial(Type.Omit(User, ['id'])))
 */
export function derivedFrom<Copy extends object>(
  source: object | string | readonly (object | string)[],
  copy: Copy,
): Copy {
  const sources = [source].flat() as (object | string)[]
  if (!isSchema(copy)) throw new SetupError('derivedFrom needs a schema, the copy, as its second argument.')
  if (sources.length === 0) throw new SetupError('derivedFrom was given an empty list of sources. Name at least one.')
  for (const each of sources) checkSource(each, copy)
  return marked(copy, { derivedFrom: [...sources, ...(markerOf(copy)?.derivedFrom ?? [])] })
}

function checkSource(source: unknown, copy: object): void {
  if (!isSchema(source) && (typeof source !== 'string' || source === '')) {
    const hint = source === undefined ? ' If it is declared later, or imported in a circle, name it by its $id.' : ''
    throw new SetupError(
      `derivedFrom needs a schema or an $id as its source, and got ${JSON.stringify(source)}.${hint}`,
    )
  }
  const id = idOf(source)
  const made = typeof source === 'string' ? [] : isZod(source) ? ancestry(source) : [source]
  if (id === undefined && !made.some(markerOf)) {
    throw new SetupError(
      'The source of derivedFrom has no $id, and is no marked copy. Give it an $id. The source comes first, and then the copy.',
    )
  }
  if (id !== undefined && id === idOf(copy)) {
    throw new SetupError(
      `The copy in derivedFrom has the $id of its source, ${JSON.stringify(id)}. Give it another, or none.`,
    )
  }
}

function isSchema(value: unknown): value is object {
  return isRecord(value) || isStandard(value)
}

/** A Zod schema is not converted yet, since a lazy one may refer to what is declared below. */
function idOf(schema: object | string): string | undefined {
  return isZod(schema) ? ancestry(schema).map(nameOf).find(Boolean) : writtenId(schema)
}
