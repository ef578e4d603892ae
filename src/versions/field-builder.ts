import type { FieldsOf, ValueAfter, ValueOf } from '../schema/value-type.js'
import {
  type AsyncConvert,
  type Conversion,
  type Fields,
  type Filling,
  type Instruction,
  instruction,
  type Loss,
  type Member,
  type Path,
  type Target,
} from './instruction.js'
import { type MemberBuilder, memberBuilder } from './member-builder.js'
import type { Anything, Checked, IfGeneric, Incomplete, Known, Stated, Widened } from './types/checked.js'
import type { Draft, FieldValue } from './types/fields.js'

/*
 * Users give only the type parameters `Older` and `Newer`. The others are inferred: the older schema, and what each
 * `fill` and converter gives, so that it can be `Checked`.
 */

type Constant = string | number | boolean | bigint | null | readonly unknown[] | Fields

// As one interface, this would keep a typed builder from being passed as a plain `FieldBuilder`.
type FillOptions<Holder, Wanted, Fixed, Computed> = Omit<Filling, 'fill'> & {
  /** A value, or a function of the object that lacks the field. */
  fill?:
    | Checked<Fixed, NoInfer<Incomplete<Wanted>>>
    | AsyncConvert<Holder, Checked<Computed, NoInfer<Incomplete<Wanted>>>>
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

/** A result is checked against a type that is known, and tells a type that is not. */
type Result<Given, Wanted, Value> = Checked<Given, unknown extends Value ? Wanted : NoInfer<Wanted>>

/** What a converter gets. A parameter can narrow the type of the older schema, but not contradict it. */
type Narrowed<Own, Declared> = Stated<Own & NoInfer<Declared>, NoInfer<Declared>>

/** The older side of `had`: what its changes declare, else what the change states, else the `Same` as the newer side. */
type OlderOf<Changes, Older, Same> =
  unknown extends ValueAfter<Changes, unknown>
    ? Stated<Older, NoInfer<ValueAfter<Changes, Same>>>
    : NoInfer<ValueAfter<Changes, Same>>

/** The same as `up` gets it. Where the older schema cannot be read, the newer type is the best guess. */
type OlderRead<Changes, Older, Same, Declared = ValueAfter<Changes, unknown>> = Declared extends unknown
  ? unknown extends Declared
    ? Stated<Older, NoInfer<Known<ValueAfter<Changes, Same>, Same>>>
    : Narrowed<Older, Draft<ValueAfter<Changes, Same>, Same>>
  : never

/** A `fill` of `had` serves the side that requires the field. */
type Filled<Changes, Older, Newer> = NoInfer<
  Changes extends { optional: true } ? Newer : Changes extends { optional: false } ? Older : Older | Newer
>

export interface FieldBuilder<Holder = Fields, Value = unknown, OlderHolder = Fields, OlderValue = unknown> {
  /** There was no such field. `fill` goes into requests that lack it. */
  didntExist<
    Older = OlderHolder,
    const Fixed extends Constant = Constant,
    const Computed = unknown extends Older[keyof Older] | Value ? unknown : Widened<Value> | undefined,
  >(options?: FillOptions<Older, Value, Fixed, Computed>): Instruction
  /** There was such a field. `fill` goes into responses that lack it. */
  existedAs<
    Newer = Holder,
    const S extends object = object,
    const Fixed extends Constant = Constant,
    const Computed extends Anything = never,
  >(
    type: S,
    options?: FillOptions<Newer, Known<ValueOf<NoInfer<S>>, OlderValue>, Fixed, Computed> &
      Loss & { optional?: boolean },
  ): Instruction
  /** The field had another name, schema or keyword. `up` and `down` convert its value when it is present. */
  had<
    Older = never,
    Newer = never,
    const Changes extends FieldChanges = FieldChanges,
    const Up extends Anything = never,
    const Down extends Anything = never,
    const Fixed extends Constant = Constant,
    const Computed extends Anything = never,
  >(
    changes: Changes,
    options?: Loss &
      FillOptions<
        Fields,
        Filled<Changes, OlderOf<Changes, Older, Known<OlderValue, Stated<Newer, Value>>>, Stated<Newer, Value>>,
        Fixed,
        Computed
      > & {
        up?:
          | IfGeneric<Older, Newer, ValueAfter<Changes, never>>
          | AsyncConvert<OlderRead<Changes, Older, Known<OlderValue, Value>>, Result<Up, Stated<Newer, Value>, Value>>
        down?:
          | IfGeneric<Older, Newer, ValueAfter<Changes, never>>
          | AsyncConvert<
              Stated<Newer, Value>,
              Result<Down, OlderOf<Changes, Older, Known<OlderValue, NoInfer<Stated<Newer, Value>>>>, Value>
            >
      },
  ): Instruction
  /** These keywords were unset. */
  didntHave(...keywords: string[]): Instruction
  /** The field lived elsewhere in the object. */
  wasAt(path: string | readonly string[]): Instruction
  member(member: Member): MemberBuilder<Value, OlderValue>
}

export interface FieldsBuilder<Holder = Fields, Names = string, OlderHolder = Fields> {
  /** These fields were other ones. Each function returns the other side's fields. */
  were<
    Older = never,
    Newer = never,
    const Types extends Record<string, object> = Record<string, object>,
    const Up extends Anything = never,
    const Down extends Anything = never,
  >(
    fields: Types,
    converters: Loss & {
      up?:
        | IfGeneric<Older, Newer, ValueOf<Types[keyof Types]>>
        | AsyncConvert<
            string extends keyof Types ? Stated<Older, OlderHolder> : Narrowed<Older, FieldsOf<Types> & OlderHolder>,
            Result<
              Up,
              [Newer] extends [never] ? Partial<Named<Holder, Names>> : Partial<Newer>,
              FieldValue<Holder, Names> | Missing<Holder, Names>
            >
          >
      down?:
        | IfGeneric<Older, Newer, ValueOf<Types[keyof Types]>>
        | AsyncConvert<
            Stated<Newer, Holder>,
            Checked<Down, NoInfer<Partial<string extends keyof Types ? Stated<Older, OlderHolder> : FieldsOf<Types>>>>
          >
    },
  ): Instruction
}

type Missing<Holder, Names> = Names extends keyof Holder ? never : unknown

type Named<Holder, Names> = Holder & { [Name in Names & string]: unknown }

export function fieldBuilder(target: Target, path: Path): FieldBuilder {
  return {
    didntExist: (options) => instruction('field.didntExist', { ...options, target, path }),
    existedAs: (schema, options) => instruction('field.existedAs', { ...options, target, path, schema }),
    had: (changes, options) => instruction('field.had', { ...(options as Conversion), target, path, changes }),
    didntHave: (...keywords) => instruction('field.didntHave', { target, path, keywords }),
    wasAt: (older) => instruction('field.wasAt', { target, path, olderPath: [older].flat() }),
    member: (member) => memberBuilder(target, path, member),
  }
}

export function fieldsBuilder(target: Target, paths: readonly Path[]): FieldsBuilder {
  return {
    were: (fields, converters) => instruction('fields.were', { ...(converters as Conversion), target, paths, fields }),
  }
}
