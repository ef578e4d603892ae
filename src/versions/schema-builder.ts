import {
  type FieldBuilder,
  type FieldsBuilder,
  fieldBuilder,
  fieldsBuilder,
  type SchemaChanges,
} from './field-builder.js'
import {
  type AsyncConvert,
  type Convert,
  type Converter,
  type Fields,
  type Instruction,
  instruction,
  type Loss,
  type Member,
  type Path,
  type Target,
} from './instruction.js'
import { type MemberBuilder, memberBuilder } from './member-builder.js'
import type { Draft, FieldName, FieldPath, FieldValue, HolderAt, LastName, TargetValue } from './types/fields.js'

// biome-ignore lint/suspicious/noConfusingVoidType: a converter that only edits returns nothing
type Edit<From, To, Null> = AsyncConvert<Draft<From, To> | Null, To | Null | undefined | void>

interface EditOptions extends Loss {
  /** The converter of an object schema gets `null` too, and may return it, where the schema allows it. */
  nulls?: boolean
}

type NullOf<Options> = Options extends { nulls: true } ? null : never

type FieldAt<Newer, Older, Path> = FieldBuilder<
  HolderAt<Newer, Path>,
  FieldValue<HolderAt<Newer, Path>, LastName<Path>>,
  HolderAt<Older, Path>,
  FieldValue<HolderAt<Older, Path>, LastName<Path>>
>

/** An enum is no object, so `Fields` says that nothing is known of it. */
type Enum<Value> = Fields extends Value ? unknown : Value

export interface SchemaBuilder<Value = Fields, OlderValue = Fields> {
  /**
   * States the types of this change's two sides in place of head's, so that it still compiles when head moves on.
   * They need only the fields that the instruction uses.
   *
   * @example
   * schema(Payment).withTypes<{ currency: 'usd' | 'eur' }>().field('currency').didntExist({ fill: 'usd' })
   */
  withTypes<Newer, Older = Fields>(): SchemaBuilder<Newer, Older>
  field<Name extends FieldName<Value>>(name: Name): FieldAt<Value, OlderValue, Name>
  /** A path steps through objects, arrays, records and the union branches that have the field. */
  field<const Path extends FieldPath<Value>>(
    path: Path | readonly [FieldName<Value>, ...string[]],
  ): FieldAt<Value, OlderValue, Path>
  fields<const Paths extends FieldPath<Value>[]>(
    ...names: Paths
  ): FieldsBuilder<HolderAt<Value, Paths[0]>, LastName<Paths[number]>, HolderAt<OlderValue, Paths[0]>>
  // This signature is where an editor finds the names to complete.
  fields(...names: FieldPath<Value>[]): FieldsBuilder
  member(member: Member): MemberBuilder<Enum<Value>, Enum<OlderValue>>
  /** The schema itself had another name, shape or keyword. */
  had(changes: SchemaChanges, options?: Loss): Instruction
  /** These keywords of the schema itself were unset. */
  didntHave(...keywords: string[]): Instruction
  /** A check in code, which returns a message to refuse a request with 400. */
  validator<Checked = Value>(
    check: Convert<Checked, string | undefined>,
  ): { existed(): Instruction; didntExist(): Instruction }
  /** Converts each value toward head. It edits its private copy or returns a replacement. */
  up<Older = OlderValue, Newer = Value, const Options extends EditOptions = EditOptions>(
    convert: Edit<Older, NoInfer<Newer>, NullOf<Options>>,
    options?: Options,
  ): Instruction
  /** Converts each value toward the client. It edits its private copy or returns a replacement. */
  down<Newer = Value, Older = OlderValue, const Options extends EditOptions = EditOptions>(
    convert: Edit<Newer, NoInfer<Older>, NullOf<Options>>,
    options?: Options,
  ): Instruction
}

/**
 * Starts an instruction on named schemas, each given as a schema with an `$id` or as the `$id`.
 *
 * @example
 * schema(User, UserPatch).field('username').had({ name: 'login' })
 */
export function schema<S extends object | string>(
  first: S,
  ...more: (object | string)[]
): SchemaBuilder<TargetValue<S>> {
  return schemaBuilder({ schemas: [first, ...more] })
}

export function schemaBuilder<Value>(target: Target): SchemaBuilder<Value> {
  const converter = (direction: 'up' | 'down', convert: unknown, options?: EditOptions): Instruction =>
    instruction('schema.convert', { ...options, target, direction, convert: convert as Converter })
  const validator = (check: unknown, existed: boolean): Instruction =>
    instruction('schema.validator', { target, check: check as Converter, existed })
  const builder: SchemaBuilder = {
    withTypes: () => builder as never,
    field: (name: string | Path) => fieldBuilder(target, pathOf(name)) as never,
    fields: (...names: (string | Path)[]) => fieldsBuilder(target, names.map(pathOf)) as never,
    member: (member) => memberBuilder(target, [], member),
    had: (changes, options) => instruction('schema.had', { ...options, target, changes }),
    didntHave: (...keywords) => instruction('schema.didntHave', { target, keywords }),
    validator: (check) => ({ existed: () => validator(check, true), didntExist: () => validator(check, false) }),
    up: (convert, options) => converter('up', convert, options),
    down: (convert, options) => converter('down', convert, options),
  }
  // The types only check what users write, so one builder serves them all.
  return builder as never
}

function pathOf(name: string | readonly string[]): Path {
  return [name].flat()
}
