import type { View } from '../emit.js'
import { branchesOf, fieldsOf, typesOf, unionKeyword } from '../inspect.js'
import { tagOf } from '../judge.js'
import { type Lookup, notesOf, own, type Schema, sameJson, without } from '../schema.js'
import { isUnedited, sourceOf } from './source.js'
import { type Verdict, verdictOf } from './standard.js'
import { skipsRefinement } from './zod-default.js'
import { coercionOf, scalarOf, takesAnything, withoutCode } from './zod-judges.js'
import type { ZodNode } from './zod-node.js'

/** The keyword, known to the plugin's own Ajv alone, whose value is a function that judges the data. */
export const JUDGE = 'x-judged-by'

/** The same for a function that may coerce the data. */
export const COERCING_JUDGE = 'x-coerced-by'

export type Judge = (value: unknown) => Verdict

function judgedBy(schema: ZodNode, coerces = schema._zod.def.coerce): Schema {
  const judge: Judge = (value) => verdictOf(schema, value)
  return { [coerces ? COERCING_JUDGE : JUDGE]: judge }
}

/** A view for validating JSON data, in which Zod judges the texts and numbers that it would judge in a request. */
export function forData(view: View): View {
  const finish = (node: Schema): Schema => {
    const scalar = isUnedited(node) ? scalarOf(node) : undefined
    const isJudged = scalar && ['string', 'number'].includes(scalar._zod.def.type as string)
    const hasRules = ['format', 'pattern', 'allOf', 'multipleOf', 'minLength', 'maxLength'].some((key) => key in node)
    return isJudged && hasRules ? { type: node.type, ...judgedBy(withoutCode(scalar), false) } : node
  }
  return { ...view, finish: (node) => finish(view.finish(node)) }
}

/**
 * A view for validating requests, which takes whatever Zod would, runs none of the app's code, and reports errors
 * from the one branch of a union that was meant. With `closed`, an object that Zod would strip refuses other fields.
 */
export function forRequests(view: View, closed = false): View {
  const finish = (given: Schema): Schema => {
    const source = sourceOf(given)
    if (!source) return withoutBranches(given, view.lookup)
    const isZods = source.layers.some(skipsRefinement) && sameJson(given.default, source.node.default)
    const node = isZods ? without(given, 'default') : given
    if (takesAnything(node)) return notesOf(node)
    const scalar = scalarOf(node)
    if (scalar && isUnedited(node)) return { ...notesOf(node), ...judgedBy(withoutCode(scalar)) }
    const coercion = scalar && sameJson(node.type, source.node.type) ? coercionOf(scalar) : undefined
    if (coercion) return { ...notesOf(node), allOf: [judgedBy(coercion), Object.fromEntries(Object.entries(node))] }
    if (!node.properties) return withoutBranches(node, view.lookup)
    const required = node.required?.filter((name) => !takesAnything(own(node.properties, name) ?? {}))
    return { ...(closed && { additionalProperties: false }), ...node, required }
  }
  return { ...view, finish: (node) => finish(view.finish(node)) }
}

/** A union as conditions, where null or a tag picks the branch. Ajv applies defaults there, too. */
function withoutBranches(node: Schema, lookup: Lookup): Schema {
  const keyword = unionKeyword(node)
  if (!keyword || node.if || node.allOf) return node
  const branches = branchesOf(node)
  const rest = without(Object.fromEntries(Object.entries(node)), keyword, 'discriminator')
  const others = branches.filter((branch) => branch.type !== 'null')
  if (others.length < branches.length && others.length > 0) {
    return { ...rest, if: { const: null }, else: others.length === 1 ? others[0] : { [keyword]: others } }
  }
  const tag = tagOf(branches, lookup)
  const isTagged = (branch: Schema): boolean =>
    typesOf(branch, lookup).join() === 'object' && fieldsOf(branch, lookup).get(tag?.field ?? '')?.required === true
  // Without their refinements, two branches may fit.
  if (!tag || !branches.every(isTagged)) return sourceOf(node) ? { ...rest, anyOf: branches } : node
  const having = (members: unknown[]): Schema => ({
    type: 'object',
    required: [tag.field],
    properties: { [tag.field]: { enum: members } },
  })
  const conditions = branches.map((then, index) => ({
    if: having([...tag.branches].flatMap(([member, branch]) => (branch === index ? [member] : []))),
    then,
  }))
  return { ...rest, allOf: [having([...tag.branches.keys()]), ...conditions] }
}
