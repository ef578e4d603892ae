import type { SerializeOptions } from 'cookie'
import {
  type Converter,
  type ConverterContext,
  type EndpointTarget,
  type Fields,
  type Instruction,
  instruction,
  type Loss,
  type Member,
} from './instruction.js'
import type { MediaTypeChanges, RequestKeys } from './messages.js'
import { type SchemaBuilder, schemaBuilder } from './schema-builder.js'

/** What `convertRequest` edits. */
export interface RequestDraft<Body = Fields> {
  body: Body
  query: Fields
  params: Fields
  /** By lower-case name. */
  headers: Fields
  cookies: Record<string, string | undefined>
}

export type CookieOptions = Omit<SerializeOptions, 'encode'>

/** What `convertResponse` edits. */
export interface ResponseDraft<Body = Fields> {
  /** Absent for a stream, a buffer, text and an empty response. */
  body: Body
  statusCode: number
  /** By lower-case name. */
  headers: Fields
  setCookie(name: string, value: string, options?: CookieOptions): void
  clearCookie(name: string, options?: CookieOptions): void
}

type Editor<Draft> = (draft: Draft, context: ConverterContext) => unknown

/** A body in the shape it starts from, on its way to the other. */
type Between<From, To> = From & Partial<Omit<To, keyof From>>

export interface EndpointChanges extends RequestKeys {
  path?: string
  method?: string
  /** The success status, or a map from each newer status to the older one. */
  statusCode?: number | Record<number, number>
  /** `null` says that there was no schema; likewise for the other parts. */
  body?: object | null
  querystring?: object | null
  params?: object | null
  headers?: object | null
  /** Schemas by status. Statuses that are left out stay as they are. */
  response?: Record<number | string, object | null>
  /**
   * The same schemas came under other media types.
   *
   * @example
   * mediaTypes: { body: 'application/x-www-form-urlencoded', response: { 200: 'application/json' } }
   */
  mediaTypes?: MediaTypeChanges
  [routeSchemaKey: string]: unknown
}

interface BodyFill {
  /** With `optionalBody: true`, what the newer version gets for an absent body: a value, or a function of the request. */
  fill?: Editor<Omit<RequestDraft, 'body'>> | Fields | readonly unknown[] | Member
}

export interface EndpointConverters {
  /** Edits each request on its way up. It may be async. */
  convertRequest<Older = Fields, Newer = Older>(
    convert: Editor<RequestDraft<Between<Older, Newer>>>,
    options?: Loss,
  ): Instruction
  /** Edits each 2xx response on its way down, and with `errors` every other too. It may be async. */
  convertResponse<Newer = Fields, Older = Newer>(
    convert: Editor<ResponseDraft<Between<Newer, Older>>>,
    options?: Loss & { errors?: boolean },
  ): Instruction
}

export interface EndpointBuilder extends EndpointConverters {
  /** The app's not-found handler answered. */
  didntExist(): Instruction
  /** A route declared with `onlyInOlderVersions` answered. */
  existed(): Instruction
  /** It existed and cannot be emulated, so older clients get 410 with this message. */
  gone(message: string): Instruction
  had(changes: EndpointChanges, options?: Loss & BodyFill): Instruction
  readonly body: SchemaBuilder
  readonly query: SchemaBuilder
  readonly params: SchemaBuilder
  readonly headers: SchemaBuilder
  response(status: number | string): SchemaBuilder
}

/**
 * Starts an instruction on a route, named by its full path in the version that holds the change.
 *
 * @example
 * endpoint('POST', '/users').had({ statusCode: 200 })
 */
export function endpoint(
  method: string | readonly string[],
  path: string,
  options: { operationId?: string } = {},
): EndpointBuilder {
  const methods = [method].flat().map((name) => name.toUpperCase())
  const endpoint: EndpointTarget = { methods, path: fastifyPath(path), operationId: options.operationId }
  return {
    ...converters(endpoint),
    didntExist: () => instruction('endpoint.didntExist', { endpoint }),
    existed: () => instruction('endpoint.existed', { endpoint }),
    gone: (message) => instruction('endpoint.gone', { endpoint, message }),
    had: (changes, options) => instruction('endpoint.had', { ...options, endpoint, changes: normalised(changes) }),
    get body() {
      return schemaBuilder<Fields>({ endpoint, part: 'body' })
    },
    get query() {
      return schemaBuilder<Fields>({ endpoint, part: 'querystring' })
    },
    get params() {
      return schemaBuilder<Fields>({ endpoint, part: 'params' })
    },
    get headers() {
      return schemaBuilder<Fields>({ endpoint, part: 'headers' })
    },
    response: (status) => schemaBuilder({ endpoint, part: 'response', status: String(status).toLowerCase() }),
  }
}

/**
 * Starts a converter for the whole API.
 *
 * @example
 * everyEndpoint().convertResponse(toOldErrorFormat, { errors: true })
 */
export function everyEndpoint(): EndpointConverters {
  return converters(undefined)
}

function converters(endpoint: EndpointTarget | undefined): EndpointConverters {
  return {
    convertRequest: (convert, options) =>
      instruction('endpoint.convertRequest', { ...options, endpoint, convert: convert as Converter }),
    convertResponse: (convert, { errors = false, lossy } = {}) =>
      instruction('endpoint.convertResponse', { endpoint, convert: convert as Converter, errors, lossy }),
  }
}

/** Turns OpenAPI's `{id}` into `:id`, and leaves a quantifier such as `\d{2}` alone. A pattern ends a name before `:` or `#`. */
function fastifyPath(path: string): string {
  return path.replace(/\{([A-Za-z_][\w-]*)\}(::?|#)?/g, (_, name: string, sign?: string) =>
    sign === undefined ? `:${name}` : `:${name}(.+)${sign === '#' ? sign : '::'}`,
  )
}

function normalised({ path, method, query, ...rest }: EndpointChanges): Fields {
  return {
    ...rest,
    ...(query !== undefined && { querystring: query }),
    ...(path !== undefined && { path: fastifyPath(path) }),
    ...(method !== undefined && { method: method.toUpperCase() }),
  }
}
