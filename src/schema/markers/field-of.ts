import { SetupError } from '../../errors.js'
import { markValue } from './marked-value.js'
import type { Meaning } from './markers.js'

export interface FieldOfOptions {
  /**
   * The names that head uses for an old field which has no place there. It gets the name without its sign. With no
   * result, the request gets 400.
   */
  otherwise?(name: string): string | readonly string[] | undefined
}

export interface FieldOfMeaning extends Meaning, FieldOfOptions {}

/**
 * Says that a text, or each text in a list, names fields of `target`, which is a named schema or its `$id`. Each client
 * then uses the names of its own version. Use the result: `schema` itself stays unmarked.
 *
 * @example
 * const Query = Type.Object({ sort: Type.Optional(fieldOf(Payment, Type.String())) })
 */
export function fieldOf<Text extends object>(
  target: object | string,
  schema: Text,
  options: FieldOfOptions = {},
): Text {
  const { otherwise } = options
  if (otherwise !== undefined && typeof otherwise !== 'function') {
    throw new SetupError('The `otherwise` of fieldOf must be a function from an old name to the names that head uses.')
  }
  const meaning: FieldOfMeaning = { kind: 'fieldOf', of: target, otherwise }
  return markValue(schema, meaning)
}
