import type { View } from '../emit.js'
import { own, type Schema, without } from '../schema.js'
import { isUnedited, sourceOf } from './source.js'
import { type Verdict, verdictOf } from './standard.js'
import { scalarOf, takesUndefined, withoutCode } from './zod-judges.js'
import type { ZodNode } from './zod-node.js'

/** The keyword, known to the plugin's own Ajv alone, whose value is a function that judges the data. */
export const JUDGE = 'x-judged-by'

/** The same for a function that may coerce the data. */
export const COERCING_JUDGE = 'x-coerced-by'

/** In a branch of a union it may be another's value, which must stay as it is. */
export type Judge = (value: unknown, isInBranch: boolean) => Verdict

export function judgedBy(schema: ZodNode, coerces = schema._zod.def.coerce): Schema {
  const judge: Judge = (value) => verdictOf(schema, value)
  return { [coerces ? COERCING_JUDGE : JUDGE]: judge }
}

/** A view for validating JSON data, in which Zod judges the texts and numbers that it would judge in a request. */
export function forData(view: View): View {
  const finish = (node: Schema): Schema => {
    if (!sourceOf(node)) return node
    // Without their refinements, two branches may fit.
    if (node.oneOf && !node.anyOf) return { ...without(node, 'oneOf'), anyOf: node.oneOf }
    // JSON leaves out a field that is `undefined`, which Zod counts as present.
    if (node.required) {
      return { ...node, required: node.required.filter((name) => !takesUndefined(own(node.properties, name) ?? {})) }
    }
    const scalar = isUnedited(node) ? scalarOf(node) : undefined
    const isJudged = scalar && ['string', 'number'].includes(scalar._zod.def.type as string)
    const hasRules = ['format', 'pattern', 'allOf', 'multipleOf', 'minLength', 'maxLength'].some((key) => key in node)
    return isJudged && hasRules ? { type: node.type, ...judgedBy(withoutCode(scalar), false) } : node
  }
  return { ...view, finish: (node) => finish(view.finish(node)) }
}
