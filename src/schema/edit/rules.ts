import { DEPENDENCIES, pointersIn } from '../composition.js'
import { branchesOf, typesOf } from '../inspect.js'
import { escapeKey } from '../json-pointer.js'
import { ANNOTATIONS, isRecord, mapValues, own, type Schema, sameJson, without } from '../schema.js'
import { distance } from '../values/branch.js'
import { type EditContext, mentionsField, renamed, wasEdited, withOwnField } from './fields.js'
import { withOwnMembers } from './members.js'

type Path = readonly string[]

/** What an edit did to one field of an object, or to an enum. `holder` leads there from the edited schema. */
export type Fate = { holder: Path } & (
  | { is: 'renamed'; name: string; to: string }
  /** `assumed` is the value that it is given in the field's absence. */
  | { is: 'removed'; name: string; assumed?: unknown }
  | { is: 'moved'; name: string; from: Path; to: Path }
  /** Code makes other fields of it. */
  | { is: 'split'; name: string }
  /** With `converted`, its values are other ones. */
  | { is: 'changed'; name: string; newer: Schema; older: Schema; converted: boolean }
  | { is: 'respelled'; name?: undefined; member: unknown; to: unknown }
)

/** A rule names a field, and no rule could say the same after the edit. */
export class StaleRule extends Error {}

const NEVER: Schema = { not: {} }

/** One node with its own rules rewritten for a fate. With `tests`, it decides a condition rather than describes. */
export function withRulesFollowing(node: Schema, fate: Fate, tests: boolean, context: EditContext): Schema {
  if (fate.is === 'respelled') {
    const has = (node.enum ?? [node.const]).includes(fate.member)
    return has ? withOwnMembers(node, (member) => [member === fate.member ? fate.to : member]) : node
  }
  const open = !wasEdited(node, context) && mentionsField(node, fate.name)
  if (fate.is === 'changed') return open ? withValueFollowing(node, fate, context) : node
  const to = fate.is === 'renamed' ? fate.to : undefined
  const result = withNamesFollowing(node, fate, to)
  if (!open) return result
  if (fate.is === 'moved') return moved(result, fate.from, fate.to)
  if (tests && fate.is === 'split') throw new StaleRule(fate.name)
  if (tests && fate.is === 'removed' && !holdsWithout(node, fate, context)) return NEVER
  return withOwnField(result, fate.name, to === undefined ? undefined : { name: to })
}

/** Whether a test can still hold once its field is absent, or has the value that it is given. */
function holdsWithout(test: Schema, { name, assumed }: Fate & { is: 'removed' }, { lookup }: EditContext): boolean {
  if (assumed === undefined || typeof assumed === 'function') return !test.required?.includes(name)
  return distance(own(test.properties, name) ?? {}, lookup, assumed).broken === 0
}

/** A declaration that only repeats the edited one follows it. One that says more cannot follow other values. */
function withValueFollowing(node: Schema, fate: Fate & { is: 'changed' }, { lookup }: EditContext): Schema {
  const rule = own(node.properties, fate.name)
  if (!rule) return node
  const plain = (schema: Schema): Schema => without(schema, ...ANNOTATIONS)
  if (sameJson(plain(rule), plain(fate.newer))) return withOwnField(node, fate.name, { schema: fate.older })
  const typeHolds = typesOf(fate.older, lookup).every((type) => type === 'null' || typesOf(rule, lookup).includes(type))
  const saysMore = Object.keys(plain(rule)).some((keyword) => keyword !== 'type')
  if (!typeHolds || (fate.converted && saysMore)) throw new StaleRule(fate.name)
  return node
}

/** Takes what a rule says of one path, and says it of another. */
function moved(rule: Schema, from: Path, to: Path): Schema {
  const take = (node: Schema, [name = '', ...rest]: Path): { node: Schema; schema?: Schema; required: boolean } => {
    const schema = own(node.properties, name)
    const required = node.required?.includes(name) === true
    if (rest.length === 0) return { node: withOwnField(node, name, undefined), schema, required }
    if (!schema || !mentionsField(schema, rest[0] as string)) return { node, required: false }
    const inner = take(schema, rest)
    const emptied = inner.required && !inner.node.required && Object.keys(inner.node.properties ?? {}).length === 0
    const left = withOwnField(node, name, emptied ? undefined : { schema: inner.node })
    return { ...inner, node: left, required: required && inner.required }
  }
  const { node, schema, required } = take(rule, from)
  const place = (holder: Schema, [name = '', ...rest]: Path): Schema => {
    const inner = rest.length === 0 ? schema : place(own(holder.properties, name) ?? { type: 'object' }, rest)
    return {
      ...holder,
      ...(inner && { properties: { ...holder.properties, [name]: inner } }),
      ...(required && { required: [...new Set([...(holder.required ?? []), name])] }),
    }
  }
  return schema || required ? place(node, to) : node
}

/** Alternatives, dependencies, lists of names and pointers name fields too. */
function withNamesFollowing(holder: Schema, { is, name }: Fate & { name: string }, to: string | undefined): Schema {
  const node = { ...holder }
  // An alternative that only demands the field goes with it. If code makes others of it, the choice cannot be told.
  const demands = (branch: Schema): boolean => !branch.properties && mentionsField(branch, name)
  for (const keyword of is === 'removed' || is === 'split' ? (['anyOf', 'oneOf'] as const) : []) {
    if (!node[keyword]?.some(demands)) continue
    const left = is === 'split' ? [] : node[keyword].filter((branch) => !demands(branch))
    if (left.length > 0) node[keyword] = left
    else Reflect.deleteProperty(node, keyword)
  }
  for (const keyword of DEPENDENCIES) {
    const rules = node[keyword]
    if (!isRecord(rules)) continue
    if ((is === 'moved' || is === 'split') && isRecord(own(rules, name))) throw new StaleRule(name)
    node[keyword] = Object.fromEntries(
      Object.entries(rules).flatMap(([key, rule]) =>
        renamed([key], name, to).map((each) => [each, Array.isArray(rule) ? renamed(rule, name, to) : rule]),
      ),
    )
  }
  const names = (node.propertyNames as Schema | undefined)?.enum as string[] | undefined
  if (names?.includes(name) && to !== undefined) node.propertyNames = { enum: renamed(names, name, to) }
  const result = pointersIn(node).length === 0 ? node : withPointersFollowing(node, name, to, is === 'removed')
  return Object.keys({ ...holder, ...result }).every((key) => isKept(holder[key], result[key])) ? holder : result
}

function isKept(before: unknown, after: unknown): boolean {
  return before === after || sameJson(before, after)
}

/** A `$data` pointer names a field of its own node as `0/name`, and a sibling as `1/name`. */
function withPointersFollowing(holder: Schema, name: string, to: string | undefined, removed: boolean): Schema {
  const follow = (node: Schema, up: number): Schema => {
    const result = { ...node }
    for (const [keyword, value] of Object.entries(node)) {
      if (!isRecord(value) || value.$data !== `${up}/${escapeKey(name)}`) continue
      if (to !== undefined) result[keyword] = { $data: `${up}/${escapeKey(to)}` }
      else if (removed) Reflect.deleteProperty(result, keyword)
      else throw new StaleRule(name)
    }
    return result
  }
  const properties = holder.properties && mapValues(holder.properties, (field) => follow(field, 1))
  return { ...follow(holder, 0), ...(properties && { properties }) }
}

/** Whether a rule beside a union demands a field that only some of its branches are losing. */
export function isDemandedBeside(node: Schema, { is, name }: Fate, isEdited: (branch: Schema) => boolean): boolean {
  return is !== 'changed' && node.required?.includes(name as string) === true && branchesOf(node).some(isEdited)
}
