import type { Library } from '../../schema/library.js'
import { isPlain } from '../../schema/schema.js'
import { jsonSchemaOf } from '../../schema/standard/convert.js'
import { reachable } from '../../schema/walk.js'
import type { Timeline } from '../../versions/timeline.js'
import { dataOf } from '../kinds/index.js'

/**
 * Lets instructions call a schema by the name that a change gives it, as a draft between two older documents does.
 * A name that is also some schema's `$id` goes on meaning that one.
 */
export function addOlderNames({ changes }: Timeline, library: Library): void {
  const instructions = changes.flatMap((change) => change.instructions)
  const renames = instructions.flatMap((instruction) => {
    const { target, changes: { name } = {} } = dataOf(instruction, 'schema.had') ?? {}
    const [schema] = target && 'schemas' in target ? target.schemas : []
    return typeof name === 'string' && schema ? [{ name, schema }] : []
  })
  if (renames.length === 0) return
  const values = reachable<unknown>(instructions, (value) => (isPlain(value) ? Object.values(value) : []))
  const ids = new Set([...values].map((value) => jsonSchemaOf(value)?.$id))
  for (const { name, schema } of renames) {
    const id = library.idOf(schema)
    if (id !== undefined && !ids.has(name) && !library.aliases.has(name)) library.aliases.set(name, id)
  }
}
