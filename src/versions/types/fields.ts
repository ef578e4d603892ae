import type { TypedSchema, ValueOf } from '../../schema/value-type.js'
import type { Fields } from '../instruction.js'
import type { Stated } from './checked.js'

/** The values of the schema that an instruction aims at. Of plain JSON Schema only the names are read. */
export type TargetValue<S> = S extends TypedSchema
  ? ValueOf<S>
  : S extends { properties: infer Properties }
    ? { [Name in keyof Properties]: unknown }
    : Fields

/** The items of a list or a record, and any other value itself. */
export type Item<Value> = Value extends readonly (infer Each)[]
  ? Each
  : string extends keyof Value
    ? unknown extends Value[keyof Value]
      ? Value
      : Value[keyof Value]
    : Value

/** The objects that a name is looked up in, since a path steps through lists, records and unions. */
export type Holders<Value> = Stated<Extract<Item<Item<Value>>, object>, Fields>

type KnownName<Holder> = Holder extends unknown ? Extract<keyof Holder, string> : never

/** Head's names autocomplete, and any other is allowed, since old names are not in head. */
export type FieldName<Value> = KnownName<Holders<Value>> | (string & {})

export type FieldPath<Value> = FieldName<Value> | readonly [FieldName<Value>, ...string[]] | readonly string[]

/** A field's type in the branches that have it, or `unknown` if none has. */
export type FieldValue<Holder, Name> = Stated<
  Holder extends unknown ? (Name extends keyof Holder ? Exclude<Holder[Name], undefined> : never) : never,
  unknown
>

/** The objects that hold the last field of a path. */
export type HolderAt<Value, Path> = Path extends string | readonly [string]
  ? Holders<Value>
  : Path extends readonly [infer First, ...infer Rest]
    ? HolderAt<FieldValue<Holders<Value>, First>, Rest> & Fields
    : Fields

export type LastName<Path> = Path extends string
  ? Path
  : Path extends readonly [...string[], infer Last]
    ? Last
    : string

/** The fields of one side, to which a converter can add those of the other. */
export type Draft<From, To> = From extends readonly unknown[]
  ? From
  : From extends object
    ? From & Partial<Omit<To, keyof From>>
    : From
