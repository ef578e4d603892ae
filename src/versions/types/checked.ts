/**
 * What a `fill`, an `as` or a converter has to give: what it does give if that can be right, and else the field's type,
 * which the compiler then names in its error. `Given` is `never` where type arguments keep it from being inferred.
 */
export type Checked<Given, Wanted> =
  | ([Given] extends [never] ? Wanted : Fits<Awaited<Given>, Wanted> extends true ? Given : Wanted)
  | IfUnknown<Wanted, Given>

/**
 * `Then`, if nothing is known of `Value`. A look-up and not a condition, because the compiler settles only the former
 * inside a user's generic function.
 */
type IfUnknown<Value, Then> = { yes: Then; no: never }[Value extends unknown
  ? unknown extends Value
    ? 'yes'
    : 'no'
  : never]

/**
 * Any function, where one of these is made of the type parameters of a user's own function and so cannot be compared.
 * Otherwise `never`: the condition always holds, but one that the compiler cannot settle counts as both of its results.
 */
export type IfGeneric<Older, Newer, Declared> = { yes: object }[[Older, Newer, Declared] extends [
  unknown,
  unknown,
  unknown,
]
  ? never
  : 'yes']

/** Defaults, or a later change, may supply the fields that a `fill` leaves out. */
export type Incomplete<Value> = unknown extends Value
  ? Value
  : Value extends Date
    ? Value
    : { [Name in keyof Value]?: Incomplete<Value[Name]> }

/** Any value, spelled so that the compiler keeps the literals in it. */
// biome-ignore lint/suspicious/noConfusingVoidType: a converter that only edits returns nothing
export type Anything = string | number | NonNullable<unknown> | null | undefined | void

/** The type that a change states, by a type argument or on a parameter. */
export type Stated<Own, Otherwise> = [Own] extends [never] ? Otherwise : Own

/** `Value`, unless nothing is known of it. The outer condition lets a type parameter count as its constraint. */
export type Known<Value, Otherwise> = Value extends unknown ? (unknown extends Value ? Otherwise : Value) : never

/** As loose as `Checked`, for a result that cannot be inferred. */
export type Widened<Value> = Value extends string
  ? string
  : Value extends number
    ? number
    : { readonly [Name in keyof Value]: Widened<Value[Name]> | undefined }

/**
 * Looser than assignment, since old data is often untyped: `unknown` fits anything, and a `string` fits an enum.
 * Types can be recursive, so only the first levels are compared.
 */
type Fits<Given, Wanted, Levels extends 0[] = []> = unknown extends Given
  ? true
  : Levels['length'] extends 5
    ? true
    : // biome-ignore lint/suspicious/noConfusingVoidType: a converter that only edits returns nothing
      Given extends Wanted | undefined | void
      ? true
      : true extends FitsBranch<Given, Wanted, [...Levels, 0]>
        ? true
        : false

type FitsBranch<Given, Wanted, Levels extends 0[]> = Wanted extends Date
  ? Fits<Given, string, Levels>
  : Given extends { toJSON(): infer Json }
    ? Fits<Json, Wanted, Levels> extends true
      ? true
      : false
    : Given extends object
      ? Wanted extends object
        ? false extends FitsInside<Given, Wanted, Levels>
          ? false
          : true
        : false
      : Wanted extends (Given extends bigint ? string | number : Given)
        ? true
        : false

type FitsInside<Given, Wanted, Levels extends 0[]> = [Given, Wanted] extends [
  readonly (infer Item)[],
  readonly (infer Other)[],
]
  ? Fits<Item, Other, Levels>
  : Extract<Given | Wanted, readonly unknown[]> extends never
    ? FitsFields<Given, Wanted, Levels>
    : false

/** An object that names no field, such as `{}`, may be completed by defaults. */
type FitsFields<Given, Wanted, Levels extends 0[]> = string extends keyof Given
  ? true
  : [keyof Given] extends [never]
    ? true
    :
        | ({ [Name in keyof Given]: unknown } extends { [Name in keyof Wanted]: unknown } ? true : false)
        | { [Name in keyof Given & keyof Wanted]: Fits<Given[Name], Wanted[Name], Levels> }[keyof Given & keyof Wanted]
