import { once } from '../../cached.js'
import { Validators } from '../../migration/validator.js'
import type { View } from '../../schema/emit.js'
import type { Schema } from '../../schema/schema.js'
import { stringifyJson } from '../../schema/values/json.js'
import { Projector } from '../../schema/values/project.js'
import { nodesOf } from '../../schema/walk.js'
import type { Serializer } from './compilers.js'

/**
 * The serializer for an old client. Where Fastify's cannot write a valid schema that the plugin derived, the body is
 * written as `migrate` would write it.
 */
export function oldSerializer(compile: () => Serializer, node: Schema, view: View, isFastifys: boolean): Serializer {
  const projection = once(() => new Projector(view.lookup, true, 'written').of(node))
  let serialize: Serializer
  try {
    serialize = compile()
  } catch (error) {
    // It does not finish on some cycles, and cannot merge some declarations of one field.
    const { cause } = error as Error
    if (!isFastifys || !(cause instanceof RangeError || /Failed to merge/.test(String(cause)))) throw error
    return ownSerializer(node, view)
  }
  // It loses a field named `constructor` when it merges schemas, so it only checks such a body.
  const isLossy = isFastifys && nodesOf(node, view.lookup).some(hasBuiltInName)
  return (body) => {
    try {
      const text = serialize(body)
      if (!isLossy) return text
    } catch (error) {
      // Where the schema takes anything, it falls back on JSON.stringify, which refuses a BigInt.
      if (!(error instanceof TypeError && error.message.includes('BigInt'))) throw error
    }
    return stringifyJson(projection()(body))
  }
}

/** Writes a body as `migrate` would: what the schema declares of it, if that is valid. */
export function ownSerializer(node: Schema, view: View): Serializer {
  const project = new Projector(view.lookup, true, 'written').of(node)
  const validate = new Validators(view, true).of(node)
  return (body) => {
    const value = project(body)
    const misfit = validate(value)
    if (misfit) throw new Error(`${misfit.path || 'the body'} ${misfit.reason}`)
    return stringifyJson(value)
  }
}

function hasBuiltInName({ properties = {} }: Schema): boolean {
  return Object.keys(properties).some((name) => name in Object.prototype)
}
