import { conjuncts, type Field, fieldsOf, outcomesOf } from '../schema/inspect.js'
import { isRecord, own, type Schema, without } from '../schema/schema.js'
import type { Editor } from './editor.js'

/** What becomes of a field. Whatever is left out stays. */
export interface FieldUpdate {
  name?: string
  schema?: Schema
  required?: boolean
}

/** With `remove`, the older side has no such value. With `elsewhere`, it has it in another place or form. */
export type FieldFate = FieldUpdate | 'remove' | 'elsewhere'

function mentions(node: Schema, name: string): boolean {
  return own(node.properties, name) !== undefined || node.required?.includes(name) === true
}

/** Changes a field, or removes it, wherever the object declares it or has a rule about it. */
export function updateField(holder: Schema, name: string, update: FieldFate, editor: Editor): Schema {
  const behind = holder.$ref === undefined ? [] : conjuncts({ $ref: holder.$ref }, editor.lookup)
  const node = { ...(behind.some((each) => mentions(each, name)) ? editor.open(holder) : holder) }
  const newName = typeof update === 'string' ? undefined : (update.name ?? name)
  const { schema, required } = typeof update === 'string' ? ({} as FieldUpdate) : update
  const declared = own(node.properties, name) !== undefined
  if (node.properties && declared) {
    node.properties = Object.fromEntries(
      Object.entries(node.properties).flatMap(([key, field]): [string, Schema][] => {
        if (key !== name) return [[key, field]]
        return newName === undefined ? [] : [[newName, schema ?? field]]
      }),
    )
  }
  const listed = renamed(node.required ?? [], name, required === false ? undefined : newName)
  if (required && declared && newName !== undefined && !listed.includes(newName)) listed.push(newName)
  node.required = listed
  if (node.allOf) node.allOf = node.allOf.map((member) => updateField(member, name, update, editor))
  const result =
    newName === name
      ? node
      : withRulesRenamed(node, name, typeof update === 'string' ? update : { name: newName }, editor)
  return listed.length === 0 ? without(result, 'required') : result
}

/**
 * An object's field, with the object ready to be edited. Read through a reference, the field would still be the
 * original's, and a copy of a named schema inside it would then stand in two places and get its steps twice.
 */
export function openField(holder: Schema, name: string, editor: Editor): { holder: Schema; field: Field } | undefined {
  if (!fieldsOf(holder, editor.lookup).has(name)) return undefined
  const opened = holder.$ref === undefined && !holder.allOf ? holder : updateField(holder, name, {}, editor)
  return { holder: opened, field: fieldsOf(opened, editor.lookup).get(name) as Field }
}

function renamed(names: readonly string[], from: string, to: string | undefined): string[] {
  return names.flatMap((name) => (name === from ? (to ?? []) : name))
}

/** Conditions, alternatives and dependencies name fields too. */
function withRulesRenamed(holder: Schema, from: string, fate: FieldFate, editor: Editor): Schema {
  const node = { ...holder }
  const to = typeof fate === 'string' ? undefined : fate.name
  const follow = (rule: Schema): Schema => updateField(rule, from, fate, editor)
  // An alternative that only demands the field goes with it. If its value lives on, the choice cannot be told any more.
  const demands = (branch: Schema): boolean => to === undefined && !branch.properties && mentions(branch, from)
  for (const keyword of ['anyOf', 'oneOf'] as const) {
    const branches = node[keyword] ?? []
    const left = fate === 'elsewhere' && branches.some(demands) ? [] : branches.filter((branch) => !demands(branch))
    if (left.length > 0) node[keyword] = left.map(follow)
    else Reflect.deleteProperty(node, keyword)
  }
  for (const keyword of ['if', 'then', 'else', 'not']) {
    const rule = node[keyword]
    if (!isRecord(rule)) continue
    // A test that requires a field which cannot be there never holds.
    const impossible = to === undefined && !outcomesOf(node).includes(rule) && (rule as Schema).required?.includes(from)
    node[keyword] = impossible ? { not: {} } : follow(rule)
  }
  for (const keyword of ['dependencies', 'dependentRequired', 'dependentSchemas']) {
    const rules = node[keyword]
    if (!isRecord(rules)) continue
    node[keyword] = Object.fromEntries(
      Object.entries(rules).flatMap(([key, rule]) =>
        renamed([key], from, to).map((name) => [
          name,
          Array.isArray(rule) ? renamed(rule, from, to) : follow(rule as Schema),
        ]),
      ),
    )
  }
  return node
}

export function addField(holder: Schema, name: string, schema: Schema, required: boolean, editor: Editor): Schema {
  const node = editor.open(holder)
  if (node.allOf && !node.properties) {
    return {
      ...node,
      allOf: [...node.allOf, addField(editor.read({ type: 'object' }), name, schema, required, editor)],
    }
  }
  return {
    ...node,
    properties: { ...node.properties, [name]: schema },
    ...(required && { required: [...new Set([...(node.required ?? []), name])] }),
  }
}
