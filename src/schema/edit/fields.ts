import { conjuncts, type Field, fieldsOf } from '../inspect.js'
import { type Lookup, own, type Schema, without } from '../schema.js'

/** What an edit needs of the named schemas. */
export interface EditContext {
  readonly lookup: Lookup
  /** Tells one edit from every other. */
  readonly order: number
  /** A node that can be edited for this place alone: a reference becomes a copy, which still follows its original. */
  open(node: Schema): Schema
  /** Reads a schema as a user would write it. */
  read(schema: object): Schema
}

/** What becomes of a field. Whatever is left out stays. */
export interface FieldUpdate {
  name?: string
  schema?: Schema
  required?: boolean
}

/** On the nodes whose fields an edit has seen to, which tells them from the rules that have yet to follow it. */
const EDITED = Symbol('edited')

export function wasEdited(node: Schema, { order }: EditContext): boolean {
  return node[EDITED] === order
}

export function mentionsField(node: Schema, name: string): boolean {
  return own(node.properties, name) !== undefined || node.required?.includes(name) === true
}

/** On an object: for each field that an instruction brought back, the edit that did. */
const GIVEN_BY = Symbol('given by')

/**
 * Tells declarations of one field apart. Those of head repeat each other and have one origin. One that an instruction
 * added stands by itself.
 */
export function originOf(node: Schema, name: string): number | undefined {
  if (own(node.properties, name) === undefined) return undefined
  return own(node[GIVEN_BY] as Record<string, number> | undefined, name) ?? 0
}

/** The nodes that make up an object itself, without its bases. */
export function ownParts(holder: Schema, isBase: (member: Schema) => boolean): Schema[] {
  return [holder, ...(holder.allOf ?? []).flatMap((member) => (isBase(member) ? [] : ownParts(member, isBase)))]
}

/** Changes a field, or with no update removes it, wherever the object declares or requires it, or in some nodes only. */
export function updateField(
  holder: Schema,
  name: string,
  update: FieldUpdate | undefined,
  context: EditContext,
  isMeant: (node: Schema) => boolean = (node) => mentionsField(node, name),
): Schema {
  const behind = holder.$ref === undefined ? [] : conjuncts({ $ref: holder.$ref }, context.lookup)
  if (!conjuncts(holder, context.lookup).some(isMeant)) return holder
  const opened = behind.some(isMeant) ? context.open(holder) : holder
  const node = { ...(isMeant(opened) ? withOwnField(opened, name, update) : opened), [EDITED]: context.order }
  if (node.allOf) node.allOf = node.allOf.map((member) => updateField(member, name, update, context, isMeant))
  return node
}

/** The same for one node's own `properties` and `required`. */
export function withOwnField(holder: Schema, name: string, update: FieldUpdate | undefined): Schema {
  const node = { ...holder }
  const newName = update && (update.name ?? name)
  const declared = own(node.properties, name) !== undefined
  if (node.properties && declared) {
    node.properties = Object.fromEntries(
      Object.entries(node.properties).flatMap(([key, field]): [string, Schema][] => {
        if (key !== name) return [[key, field]]
        return newName === undefined ? [] : [[newName, update?.schema ?? field]]
      }),
    )
  }
  const origin = originOf(holder, name)
  if (origin)
    node[GIVEN_BY] = { ...without(node[GIVEN_BY] as object, name), ...(newName !== undefined && { [newName]: origin }) }
  const required = renamed(node.required ?? [], name, update?.required === false ? undefined : newName)
  if (update?.required && declared && newName !== undefined && !required.includes(newName)) required.push(newName)
  return required.length === 0 ? without(node, 'required') : { ...node, required }
}

export function renamed(names: readonly string[], from: string, to: string | undefined): string[] {
  return names.flatMap((name) => (name === from ? (to ?? []) : name))
}

/**
 * An object's field, with the object ready to be edited. Read through a reference, the field would still be the
 * original's, and a copy of a named schema inside it would then stand in two places and get its steps twice.
 */
export function openField(
  holder: Schema,
  name: string,
  context: EditContext,
): { holder: Schema; field: Field } | undefined {
  if (!fieldsOf(holder, context.lookup).has(name)) return undefined
  const opened = holder.$ref === undefined && !holder.allOf ? holder : updateField(holder, name, {}, context)
  return { holder: opened, field: fieldsOf(opened, context.lookup).get(name) as Field }
}

/** Adds a field to an object itself, and to none of its bases. With `standsAlone`, it has an origin of its own. */
export function addField(
  holder: Schema,
  name: string,
  field: Field,
  context: EditContext,
  standsAlone = false,
): Schema {
  const node = context.open(holder)
  if (node.allOf && !node.properties) {
    return {
      ...node,
      allOf: [...node.allOf, addField(context.read({ type: 'object' }), name, field, context, standsAlone)],
    }
  }
  return {
    ...node,
    properties: { ...node.properties, [name]: field.schema },
    ...(field.required && { required: [...new Set([...(node.required ?? []), name])] }),
    ...(standsAlone && { [GIVEN_BY]: { ...(node[GIVEN_BY] as object), [name]: context.order } }),
    [EDITED]: context.order,
  }
}
