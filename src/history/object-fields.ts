import { conjuncts, type Field, fieldsOf, outcomesOf } from '../schema/inspect.js'
import { isRecord, own, type Schema, without } from '../schema/schema.js'
import type { Editor } from './editor.js'

/** What becomes of a field. Whatever is left out stays. */
export interface FieldUpdate {
  name?: string
  schema?: Schema
  required?: boolean
}

/** Changes a field, or removes it, wherever the object declares it or has a rule about it. */
export function updateField(holder: Schema, name: string, update: FieldUpdate | 'remove', editor: Editor): Schema {
  const mentions = conjuncts(holder, editor.lookup).some(
    (node) => own(node.properties, name) !== undefined || node.required?.includes(name),
  )
  if (!mentions && holder.$ref !== undefined) return holder
  const node = { ...editor.open(holder) }
  const newName = update === 'remove' ? undefined : (update.name ?? name)
  const { schema, required } = update === 'remove' ? ({} as FieldUpdate) : update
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
  const result = newName === name ? node : withRulesRenamed(node, name, newName, editor)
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
function withRulesRenamed(holder: Schema, from: string, to: string | undefined, editor: Editor): Schema {
  const node = { ...holder }
  const follow = (rule: Schema): Schema => updateField(rule, from, to === undefined ? 'remove' : { name: to }, editor)
  for (const keyword of ['anyOf', 'oneOf'] as const) if (node[keyword]) node[keyword] = node[keyword].map(follow)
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

/** Notes that these names are fields of `holder` in some version. */
export function remember(holder: Schema, names: readonly string[], editor: Editor): void {
  const lineage = editor.lineage(holder)
  for (const name of names) {
    lineage.names.add(name)
    lineage.hidden.delete(name)
  }
}
