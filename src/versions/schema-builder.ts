import {
  type Conversion,
  type Converter,
  type ConverterContext,
  type Fields,
  type Instruction,
  instruction,
  type Loss,
  type Member,
  type Path,
  type StandIn,
  type Target,
} from './instruction.js'

/** The type of a schema's values, as far as the compiler can tell. */
type ValueOf<S> = S extends { static: infer Value }
  ? Value
  : S extends { properties: infer Properties }
    ? { [Name in keyof Properties]: unknown }
    : Fields

type KnownName<Value> = Value extends readonly (infer Item)[] ? KnownName<Item> : Extract<keyof Value, string>

/** Head's names autocomplete, and any other is allowed, since old names are not in head. */
type FieldName<Value> = KnownName<Value> | (string & {})

type FieldPath<Value> = FieldName<Value> | readonly [FieldName<Value>, ...string[]] | readonly string[]

type FieldValue<Value, Name> = Name extends keyof Value ? Exclude<Value[Name], undefined> : unknown

/** The fields of one side, to which a converter can add those of the other. */
type Draft<From, To> = From extends readonly unknown[]
  ? From
  : From extends object
    ? From & Partial<Omit<To, keyof From>>
    : From

// biome-ignore lint/suspicious/noConfusingVoidType: a converter that only edits returns nothing
type Edit<From, To> = (value: Draft<From, To>, context: ConverterContext) => To | undefined | void

type Convert<From, To> = (value: From, context: ConverterContext) => To

export interface FillOptions<Holder = Fields> {
  /** A value, or a function of the object that lacks the field. */
  fill?: Convert<Holder, unknown> | string | number | boolean | bigint | null | readonly unknown[] | Fields
  /** Fills also where the field is optional. */
  always?: boolean
}

export interface SchemaChanges {
  name?: string
  schema?: object
  [keyword: string]: unknown
}

export interface FieldChanges extends SchemaChanges {
  optional?: boolean
  nullable?: boolean
}

export interface MemberBuilder {
  /** The enum lacked this member. Responses say `as` instead. */
  didntExist(options?: StandIn): Instruction
  /** The enum had this member. Requests say `as` instead. */
  existed(options?: StandIn): Instruction
  /** The member was spelled otherwise. */
  had(changes: { name: Member }): Instruction
}

export interface FieldBuilder<Holder = Fields, Value = unknown> {
  /** There was no such field. `fill` goes into requests that lack it. */
  didntExist<Older = Fields>(options?: FillOptions<Older>): Instruction
  /** There was such a field. `fill` goes into responses that lack it. */
  existedAs<Newer = Holder>(type: object, options?: FillOptions<Newer> & Loss & { optional?: boolean }): Instruction
  /** The field had another name, schema or keyword. `up` and `down` convert its value when it is present. */
  had<Older = Value, Newer = Value>(
    changes: FieldChanges,
    options?: FillOptions & Loss & { up?: Convert<Older, Newer>; down?: Convert<Newer, Older> },
  ): Instruction
  /** These keywords were unset. */
  didntHave(...keywords: string[]): Instruction
  /** The field lived elsewhere in the object. */
  wasAt(path: string | readonly string[]): Instruction
  member(member: Member): MemberBuilder
}

export interface FieldsBuilder<Holder = Fields> {
  /** These fields were other ones. Each function returns the other side's fields. */
  were<Older = Fields, Newer = Holder>(
    fields: Record<string, object>,
    converters: Loss & { up?: Convert<Older, Partial<Newer>>; down?: Convert<Newer, Partial<Older>> },
  ): Instruction
}

export interface SchemaBuilder<Value = Fields> {
  field<Name extends FieldName<Value>>(name: Name): FieldBuilder<Value, FieldValue<Value, Name>>
  /** A path steps through objects, arrays, records and the union branches that have the field. */
  field(path: FieldPath<Value>): FieldBuilder<Fields, unknown>
  fields(...names: FieldPath<Value>[]): FieldsBuilder<Value>
  member(member: Member): MemberBuilder
  /** The schema itself had another name, shape or keyword. */
  had(changes: SchemaChanges, options?: Loss): Instruction
  /** These keywords of the schema itself were unset. */
  didntHave(...keywords: string[]): Instruction
  /** A check in code, which returns a message to refuse a request with 400. */
  validator<Checked = Value>(
    check: Convert<Checked, string | undefined>,
  ): { existed(): Instruction; didntExist(): Instruction }
  /** Converts each value toward head. It edits its private copy or returns a replacement. */
  up<Older = Fields, Newer = Value>(convert: Edit<Older, NoInfer<Newer>>, options?: Loss): Instruction
  /** Converts each value toward the client. It edits its private copy or returns a replacement. */
  down<Newer = Value, Older = Fields>(convert: Edit<Newer, NoInfer<Older>>, options?: Loss): Instruction
}

/**
 * Starts an instruction on named schemas, each given as a schema with an `$id` or as the `$id`.
 *
 * @example
 * schema(User, UserPatch).field('username').had({ name: 'login' })
 */
export function schema<S extends object | string>(first: S, ...more: (object | string)[]): SchemaBuilder<ValueOf<S>> {
  return schemaBuilder({ schemas: [first, ...more] })
}

export function schemaBuilder<Value>(target: Target): SchemaBuilder<Value> {
  const converter = (direction: 'up' | 'down', convert: unknown, options?: Loss): Instruction =>
    instruction('schema.convert', { ...options, target, direction, convert: convert as Converter })
  const validator = (check: unknown, existed: boolean): Instruction =>
    instruction('schema.validator', { target, check: check as Converter, existed })
  return {
    field: (name: string | readonly string[]) => fieldBuilder(target, pathOf(name)),
    fields: (...names) => ({
      were: (fields, converters) =>
        instruction('fields.were', { ...(converters as Conversion), target, paths: names.map(pathOf), fields }),
    }),
    member: (member) => memberBuilder(target, [], member),
    had: (changes, options) => instruction('schema.had', { ...options, target, changes }),
    didntHave: (...keywords) => instruction('schema.didntHave', { target, keywords }),
    validator: (check) => ({ existed: () => validator(check, true), didntExist: () => validator(check, false) }),
    up: (convert, options) => converter('up', convert, options),
    down: (convert, options) => converter('down', convert, options),
  }
}

function fieldBuilder<Holder, Value>(target: Target, path: Path): FieldBuilder<Holder, Value> {
  return {
    didntExist: (options) => instruction('field.didntExist', { ...options, target, path }),
    existedAs: (schema, options) => instruction('field.existedAs', { ...options, target, path, schema }),
    had: (changes, options) => instruction('field.had', { ...(options as Conversion), target, path, changes }),
    didntHave: (...keywords) => instruction('field.didntHave', { target, path, keywords }),
    wasAt: (older) => instruction('field.wasAt', { target, path, olderPath: pathOf(older) }),
    member: (member) => memberBuilder(target, path, member),
  }
}

function memberBuilder(target: Target, path: Path, member: Member): MemberBuilder {
  return {
    didntExist: (options) => instruction('member.didntExist', { ...options, target, path, member }),
    existed: (options) => instruction('member.existed', { ...options, target, path, member }),
    had: ({ name }) => instruction('member.had', { target, path, member, name }),
  }
}

function pathOf(name: string | readonly string[]): Path {
  return [name].flat()
}
