import type { View } from '../emit.js'
import { branchesOf, dereference, fieldsOf, isDemanded, jsonTypeOf, typesOf, unionKeyword } from '../inspect.js'
import { type Lookup, notesOf, own, put, type Schema, sameJson, without } from '../schema.js'
import { tagOf } from '../values/judge.js'
import { JUDGE, type Judge, judgedBy } from './judged.js'
import { isUnedited, sourceOf } from './source.js'
import { type Issue, verdictOf } from './standard.js'
import { liveDefault, skipsRefinement } from './zod-default.js'
import { coercionOf, scalarOf, takesAnything, withoutCode } from './zod-judges.js'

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
    const isContainer = source.layers.length > 0 && (node.type === 'object' || node.type === 'array')
    if (!isContainer) return withoutBranches(node, view.lookup)
    const judge = containerJudge(node, view)
    const others = closed && node.properties && { additionalProperties: false }
    return { ...others, ...without(node, 'type', 'required'), [JUDGE]: judge }
  }
  return { ...view, finish: (node) => finish(view.finish(node)) }
}

/**
 * Checks the type of a list or an object, and that no field is missing, in Zod's words. Ajv would coerce a list.
 * It runs ahead of Ajv's defaults, and gives those that are Zod's.
 */
function containerJudge(node: Schema, view: View): Judge {
  const { lookup } = view
  const defaults = Object.entries(node.properties ?? {}).flatMap(([name, field]) => {
    const read = liveDefault(view.finish(field))
    return read ? { name, read } : []
  })
  const demanded = (node.required ?? [])
    .map((name) => ({ name, schema: own(node.properties, name) ?? {} }))
    .filter(({ schema }) => !takesAnything(schema) && isDemanded({ schema, required: true }, lookup))
  return (value, isInBranch) => {
    const type = jsonTypeOf(value)
    if (type !== node.type) return { issues: [wrongType(node.type, value === undefined ? value : type)] }
    for (const { name, read } of isInBranch ? [] : defaults) {
      if (own(value as Schema, name) === undefined) put(value as Schema, name, read())
    }
    const issues = demanded
      .filter(({ name }) => own(value as Schema, name) === undefined)
      .map(({ name, schema }) => ({ ...absence(dereference(schema, lookup), lookup), path: [name] }))
    return issues.length > 0 ? { value, issues } : { value }
  }
}

function absence(field: Schema, lookup: Lookup): Issue {
  const scalar = isUnedited(field) ? scalarOf(field) : undefined
  const [issue] = (scalar && verdictOf(withoutCode(scalar), undefined).issues) ?? []
  return (
    issue ??
    wrongType(
      typesOf(field, lookup).find((type) => type !== 'null'),
      undefined,
    )
  )
}

function wrongType(expected: unknown, received: unknown): Issue {
  return { code: 'invalid_type', message: `Invalid input: expected ${expected}, received ${received}` }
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
