import { markValue } from './marked-value.js'

/**
 * Says that a list is a JSON Patch of `target`, which is a named schema or its `$id`. The `path`, `from` and `value` of
 * each operation then migrate. Use the result: `schema` itself stays unmarked.
 *
 * @example
 * app.patch('/payments/:id', { schema: { body: patchOf(Payment, JsonPatch) } }, handler)
 */
export function patchOf<Patch extends object>(target: object | string, schema: Patch): Patch {
  return markValue(schema, { kind: 'patchOf', of: target })
}
