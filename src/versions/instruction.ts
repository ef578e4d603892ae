import type { FastifyRequest } from 'fastify'

/** One thing that was true before a change. Make them with `schema`, `endpoint` and `everyEndpoint`. */
export interface Instruction {
  readonly kind: string
  readonly hidden?: boolean
}

/** The second argument of every converter. */
export interface ConverterContext {
  /** The client's version. In `versions.migrate`, the older of its two versions. */
  version: string
  request?: FastifyRequest
  /** What the client sent. Like `request`, it is absent outside a request. */
  readonly original?: OriginalRequest
}

/** A request in the client's version, before any default, coercion or migration. So a query's values are text. */
export interface OriginalRequest {
  readonly body: unknown
  readonly query: Fields
  readonly params: Fields
  readonly headers: Fields
}

/** An object whose fields are not known to the compiler. */
export type Fields = Record<string, unknown>

export type Convert<From, To> = (value: From, context: ConverterContext) => To

/** A `fill`, `up` or `down`, which may be async. */
export type AsyncConvert<From, To> = Convert<From, To | PromiseLike<To>>

export type Converter = Convert<unknown, unknown>

export type Member = string | number | boolean | null

export type Path = readonly string[]

export interface EndpointTarget {
  methods: readonly string[]
  path: string
  operationId?: string
}

export type RequestPart = 'body' | 'querystring' | 'params' | 'headers'

export interface PartTarget {
  endpoint: EndpointTarget
  part: RequestPart | 'response'
  status?: string
}

/** Named schemas, each as a schema or its `$id`, or a part of a route. */
export type Target = { schemas: readonly (object | string)[] } | PartTarget

export interface Conversion {
  up?: Converter
  down?: Converter
}

export interface Loss {
  /** Why it is all right that values do not survive this instruction. It silences `verify`'s `lost` and `round-trip`. */
  lossy?: string
}

/** `fill` is a value or a function of the object that lacks the field. */
export interface Filling {
  fill?: unknown
  /** Fills also where the field is optional. */
  always?: boolean
}

/** What the side that lacks an enum member gets in its place. */
export interface StandIn {
  /** Another member. */
  as?: Member
  /** Nothing: the value is left out of its list, record or object. */
  omit?: boolean
}

interface OnSchema {
  target: Target
}

interface OnField extends OnSchema {
  path: Path
}

interface OnMember extends OnField {
  member: Member
}

interface OnEndpoint {
  endpoint: EndpointTarget
}

interface EndpointConverter extends Loss {
  /** Absent for every endpoint. */
  endpoint?: EndpointTarget
  convert: Converter
}

/** The data of each kind of instruction on a schema. */
export interface SchemaInstructions {
  'field.didntExist': OnField & Filling
  'field.existedAs': OnField & Filling & Loss & { schema: object; optional?: boolean }
  'field.had': OnField & Filling & Conversion & Loss & { changes: Fields }
  'field.didntHave': OnField & { keywords: readonly string[] }
  /** `isPartial`, and `optional` below, are set where a marked copy follows the instruction. */
  'field.wasAt': OnField & { olderPath: Path; isPartial?: boolean }
  'fields.were': OnSchema &
    Conversion &
    Loss & { paths: readonly Path[]; fields: Record<string, object>; optional?: boolean }
  'member.didntExist': OnMember & StandIn
  'member.existed': OnMember & StandIn
  'member.had': OnMember & { name: Member }
  'schema.had': OnSchema & Loss & { changes: Fields }
  'schema.didntHave': OnSchema & { keywords: readonly string[] }
  'schema.convert': OnSchema & Loss & { direction: 'up' | 'down'; convert: Converter; nulls?: boolean }
  'schema.validator': OnSchema & { check: Converter; existed: boolean }
}

/** The data of each kind of instruction on an endpoint. */
export interface EndpointInstructions {
  'endpoint.didntExist': OnEndpoint
  'endpoint.existed': OnEndpoint
  'endpoint.gone': OnEndpoint & { message: string }
  'endpoint.had': OnEndpoint & Loss & Pick<Filling, 'fill'> & { changes: Fields }
  'endpoint.convertRequest': EndpointConverter
  'endpoint.convertResponse': EndpointConverter & { errors: boolean }
}

type Instructions = SchemaInstructions & EndpointInstructions

export function instruction<Kind extends keyof Instructions>(kind: Kind, data: Instructions[Kind]): Instruction {
  return { ...data, kind }
}

/**
 * Keeps one instruction out of the changelog.
 *
 * @example
 * hidden(schema(User).field('internalScore').didntExist())
 */
export function hidden(instruction: Instruction): Instruction {
  return { ...instruction, hidden: true }
}
