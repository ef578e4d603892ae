/*
 * The TypeScript type of a schema's values. Each library is read by its structure, so that none has to be installed.
 * What cannot be read, such as the target of a reference, is `unknown`.
 */

/** The values of a schema as they travel, which for a Standard Schema such as Zod's is its input side. */
export type ValueOf<S> = S extends { '~standard': { types?: infer Types } }
  ? Property<NonNullable<Types>, 'input'>
  : S extends { static: infer Value }
    ? Value
    : S extends { '~unsafe': infer Value }
      ? Value
      : Written<S> | (S extends { nullable: true } ? null : never)

/** A schema made by a library that gives it a type. */
export type TypedSchema = { '~standard': object } | { static: unknown } | { '~kind': string } | { '~unsafe': unknown }

/** The values of a field after `had`, or `Same` if its changes leave the type alone. */
export type ValueAfter<Changes, Same> = Changes extends { nullable: true }
  ? Retyped<Changes, Same> | null
  : Changes extends { nullable: false }
    ? Exclude<Retyped<Changes, Same>, null>
    : Retyped<Changes, Same>

type Retyped<Changes, Same> = Changes extends { schema: infer S }
  ? ValueOf<S>
  : [keyof Changes & TypeKeyword] extends [never]
    ? Same
    : Written<Pick<Changes, keyof Changes & ('type' | 'enum' | 'const')>>

type TypeKeyword = 'type' | 'enum' | 'const' | 'items' | 'properties' | 'required' | 'anyOf' | 'oneOf' | 'allOf'

/** An object with a field for each schema. */
export type FieldsOf<Schemas> = { -readonly [Name in keyof Schemas]: ValueOf<Schemas[Name]> | Absence<Schemas[Name]> }

/** Of the libraries, only `@sinclair/typebox` hides its mark under a symbol. */
type Absence<S> = S extends { '~optional': true } ? undefined : Marked<S, keyof S & symbol>

type Marked<S, Key> = Key extends keyof S ? (S[Key] extends 'Optional' ? undefined : never) : never

type Property<Holder, Name> = Name extends keyof Holder ? Holder[Name] : unknown

/** JSON Schema, which is also how `typebox` 1.x spells its types. */
type Written<S> = S extends { const: infer Value }
  ? Value
  : S extends { enum: readonly (infer Value)[] }
    ? Value
    : S extends { properties: infer Properties }
      ? ObjectOf<Properties, S extends { required: readonly (infer Name)[] } ? Name : never> | NullIn<S>
      : S extends { anyOf: readonly (infer Branch)[] } | { oneOf: readonly (infer Branch)[] }
        ? ValueOf<Branch>
        : S extends { allOf: infer Parts }
          ? AllOf<Parts>
          : S extends { $defs: infer Definitions; $ref: infer Name }
            ? ValueOf<Property<Definitions, Name>>
            : S extends { type: infer Name }
              ? Property<Types<S>, Name extends readonly (infer Each)[] ? Each : Name>
              : unknown

interface Types<S> {
  string: string
  number: number
  integer: number
  bigint: bigint
  boolean: boolean
  null: null
  array: S extends { items: infer Items }
    ? Items extends readonly unknown[]
      ? TupleOf<Items>
      : ValueOf<Items>[]
    : unknown[]
  object: Record<string, S extends { patternProperties: infer Values } ? ValueOf<Values[keyof Values]> : unknown>
}

type ObjectOf<Properties, Required> = Flat<
  { -readonly [Name in keyof Properties as Name extends Required ? Name : never]: ValueOf<Properties[Name]> } & {
    -readonly [Name in keyof Properties as Name extends Required ? never : Name]?: ValueOf<Properties[Name]>
  }
>

type TupleOf<Items> = { -readonly [Index in keyof Items]: ValueOf<Items[Index]> }

type AllOf<Parts> = Parts extends readonly [infer First, ...infer Rest] ? ValueOf<First> & AllOf<Rest> : unknown

type NullIn<S> = S extends { type: readonly (infer Name)[] } ? ('null' extends Name ? null : never) : never

/** Shows as one object in messages. */
type Flat<Value> = { [Name in keyof Value]: Value[Name] } & {}
