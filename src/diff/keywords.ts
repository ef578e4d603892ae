import { implies } from '../schema/model/constraints.js'
import { UNRESOLVED } from '../schema/model/shape.js'

/** Directions of data, as bits. A change that narrows a schema breaks requests; one that widens it, responses. */
export const NEITHER = 0
export const REQUEST = 1
export const RESPONSE = 2
export const BOTH = 3

/** The directions that break when a keyword goes from one value to another. `undefined` is unset. */
export function keywordBreaks(name: string, before: unknown, after: unknown): number {
  switch (name) {
    // A client that left the field out now gets other behaviour.
    case 'default':
      return before === undefined ? NEITHER : REQUEST
    case 'deprecated':
      return NEITHER
    case 'readOnly':
      return before === undefined ? REQUEST : NEITHER
    case 'writeOnly':
      return before === undefined ? RESPONSE : NEITHER
    // A reference that leaves the document may stand for anything.
    case UNRESOLVED:
      return BOTH
    default:
      return (implies(name, before, after) ? NEITHER : REQUEST) | (implies(name, after, before) ? NEITHER : RESPONSE)
  }
}
