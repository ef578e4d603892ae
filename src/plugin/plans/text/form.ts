import { selfContained, type View } from '../../../schema/emit.js'
import { fieldNames, schemasUnder } from '../../../schema/inspect.js'
import { isPlain, type Schema } from '../../../schema/schema.js'
import { compileNeutral } from '../own-validator.js'
import { readBrackets } from './brackets.js'
import type { Reader } from './parameters.js'

/** Gives a form the nesting and the types that its JSON would have had, whatever the app's validator coerces. */
export function formReader(node: Schema, view: View): Reader {
  const { lookup } = view
  const schemas = new Map([...fieldNames(node, lookup)].map((name) => [name, schemasUnder([node], name, lookup)]))
  const coerce = compileNeutral(selfContained(node, view), true)
  return (request) => {
    if (!isPlain(request.body)) return
    readBrackets(request.body, schemas, lookup)
    // The version's own validator comes next, and says what is wrong.
    coerce(request.body)
  }
}
