import { cached } from '../../cached.js'
import { isJson, isRetyped, JSON_TYPE } from '../../history/messages/media.js'
import { isSuccess, keysOf, type RouteSchema, responseSchemaFor, statusKey } from '../../history/routes/route.js'
import { markedTypes } from '../../history/routes/streams.js'
import { Unfit } from '../../migration/failure.js'
import { readsOriginal } from '../../migration/routes/original.js'
import { ResponseMigration, type Segment } from '../../migration/routes/response.js'
import type { RouteMigration } from '../../migration/routes/route-migration.js'
import type { Schema } from '../../schema/schema.js'
import { needsItsLibrary } from '../../schema/standard/standard.js'
import { stringifyJson } from '../../schema/values/json.js'
import type { RequestPart } from '../../versions/instruction.js'
import { type BodyRules, bodyRules } from './body-rules.js'
import type { Compilers, Serializer } from './compilers.js'
import { oldSerializer, ownSerializer } from './old-serializer.js'
import { type RequestPlan, requestPlan } from './request-plan.js'

/** The way down for one kind of response. */
export interface ResponsePlan {
  status: number
  mediaType: string
  filtered: boolean
  segment: Segment
  /** Known when no endpoint converter can change the status. */
  serialize: Serializer | undefined
}

/** All that serves one route in the versions that see it alike. Each piece is built on first use. */
export class Plan {
  readonly migration: RouteMigration
  readonly stage: number
  /** Whether `streamOf` marks one of the route's responses. */
  readonly hasStreams: boolean
  readonly bodyRules: BodyRules | undefined
  /** Whether some response goes by another media type than in head. */
  readonly retypes: boolean
  /** Whether the request has to be kept as it was sent, for `context.original`. */
  readonly keepsOriginal: boolean
  #filters = false
  readonly #compilers: Compilers
  readonly #requests = new Map<string, RequestPlan>()
  readonly #migrations = new Map<string, ResponseMigration>()
  readonly #serializers = new Map<RouteSchema, Serializer>()
  readonly #eventSerializers = new Map<RouteSchema, Serializer>()
  // A route mostly repeats its last exchange, and a comparison is cheaper than a look-up.
  #lastRequest: RequestPlan | undefined
  #lastResponse: ResponsePlan | undefined
  #withoutBody: RequestPlan | undefined

  constructor(migration: RouteMigration, compilers: Compilers, stage: number) {
    this.migration = migration
    this.stage = stage
    this.hasStreams = markedTypes(migration.route).length > 0
    this.keepsOriginal = readsOriginal(migration, stage)
    this.#compilers = compilers
    this.bodyRules = bodyRules(migration, stage)
    this.retypes = Object.values(migration.route.shapes.at(stage).response).some(isRetyped)
  }

  /** Whether the route's responses are known to lose their undeclared fields, which then need not be built. */
  get filters(): boolean {
    return this.#filters
  }

  /** Notes that Fastify asked a schema's serializer. Nothing tells sooner that the scope has no `setReplySerializer`. */
  sawSchemaSerializer(): void {
    this.#filters ||= !this.#compilers.isCustom('serializerCompiler')
  }

  request(mediaType: string): RequestPlan {
    if (this.#lastRequest?.mediaType !== mediaType) {
      const make = (): RequestPlan => requestPlan(this.migration, this.#compilers, this.stage, mediaType)
      this.#lastRequest = cached(this.#requests, mediaType, make)
    }
    return this.#lastRequest
  }

  /** For a request with no body, where the version has a rule for that. */
  requestWithoutBody(): RequestPlan {
    this.#withoutBody ??= requestPlan(this.migration, this.#compilers, this.stage, '', this.bodyRules?.absent)
    return this.#withoutBody
  }

  /** The media type whose schema describes what the app answered. */
  answeredType(status: number, mediaType: string): string {
    const known = this.migration.knownMediaType(mediaType)
    if (this.stage === 0 || this.headSchema(status, known)) return known
    const shape = this.migration.route.shapes.at(0)
    const types = Object.keys(shape.response[statusKey(shape, status) ?? '']?.schemas ?? {})
    // It is Fastify's type for a handler that names none, and for its own error body, which no schema has described.
    const meant = mediaType === JSON_TYPE && isSuccess(status) ? types.find(isJson) : undefined
    return meant ?? (this.retypes && types.length > 0 ? '' : known)
  }

  response(status: number, mediaType: string, filtered: boolean): ResponsePlan {
    const last = this.#lastResponse
    if (last?.status === status && last.mediaType === mediaType && last.filtered === filtered) return last
    const segment = this.responseMigration(mediaType, filtered).start(status)
    const serialize = segment.next ? undefined : this.serializer(segment.routeSchema, segment.status, mediaType)
    this.#lastResponse = { status, mediaType, filtered, segment, serialize }
    return this.#lastResponse
  }

  /** With `filtered`, the result is only fit for the serializer of its schema. */
  responseMigration(mediaType: string, filtered: boolean): ResponseMigration {
    const make = (): ResponseMigration => new ResponseMigration(this.migration, 0, this.stage, { mediaType, filtered })
    return cached(this.#migrations, `${filtered} ${mediaType}`, make)
  }

  /** The serializer for a response schema in this plan's versions. */
  serializer(schema: RouteSchema | undefined, status: number, mediaType: string): Serializer | undefined {
    return schema && cached(this.#serializers, schema, () => this.#serializer(schema, status, mediaType))
  }

  /** The same for an event of a stream, which the app's compiler writes in no version. */
  eventSerializer(schema: RouteSchema | undefined): Serializer {
    const node = this.migration.node(schema, this.stage)
    if (!schema || !node) return stringifyJson
    return cached(this.#eventSerializers, schema, () => this.#ownSerializer(node, this.stage))
  }

  /** Whether a response's body can differ from head's. */
  altersBody(status: number, mediaType: string): boolean {
    const { move, next, routeSchema } = this.responseMigration(mediaType, false).start(status)
    return move !== undefined || next !== undefined || routeSchema !== this.headSchema(status, mediaType)
  }

  /** The schema that head has for a response. */
  headSchema(status: number, mediaType: string): RouteSchema | undefined {
    return responseSchemaFor(this.migration.route.shapes.at(0), status, mediaType)
  }

  headSerializer(status: number, mediaType: string): Serializer | undefined {
    const schema = this.headSchema(status, mediaType)
    return schema && this.#compilers.serializer(schema, 0, String(status), mediaType)
  }

  /** Head's serializer, if it has to encode the handler's result before that can be migrated. */
  encoder(status: number, mediaType: string): Serializer | undefined {
    const encodes =
      this.stage > 0 && this.migration.encodesFirst && needsItsLibrary(this.headSchema(status, mediaType)?.raw)
    return encodes ? this.headSerializer(status, mediaType) : undefined
  }

  /** The error for a migrated response that its serializer refuses. A cyclic one is no change's fault. */
  unfitResponse(cause: unknown): unknown {
    return cause instanceof RangeError ? cause : this.unfit('the result does not fit the old schema', cause)
  }

  /** The error for a result that fits no schema. It names the changes that had a hand in the part, or in the route. */
  unfit(reason: string, cause: unknown, part?: RequestPart): Unfit {
    const { migration } = this
    const { history } = migration.migrations
    const keys = part ? keysOf({ part: migration.route.shapes.at(0).request[part] }) : []
    const touches = (index: number): boolean =>
      migration.converters(index, 'up').length > 0 || keys.some((key) => migration.changesOf(key).includes(index))
    const all = history.between(migration.changes, 0, this.stage)
    const close = all.filter((change) => part && touches(change.index))
    return new Unfit(reason, close.length > 0 ? close : all, cause)
  }

  warm(): void {
    if (this.stage === 0) return
    this.warmRequests()
    this.warmResponses()
  }

  warmRequests(): void {
    const { shapes } = this.migration.route
    const { body = shapes.at(0).request.body } = shapes.at(this.stage).request
    for (const mediaType of Object.keys(body?.schemas ?? { '': true })) this.request(mediaType)
  }

  warmResponses(): void {
    for (const [key, media] of Object.entries(this.migration.route.shapes.at(0).response)) {
      const status = Number(key.replace('xx', '00')) || 500
      for (const mediaType of Object.keys(media.schemas)) {
        for (const filtered of [false, true]) {
          let segment = this.responseMigration(mediaType, filtered).start(status)
          while (segment.next) segment = segment.next(segment.status)
          this.serializer(segment.routeSchema, segment.status, mediaType)
        }
      }
    }
  }

  #serializer(schema: RouteSchema, status: number, mediaType: string): Serializer {
    const { migration } = this
    const stage = migration.stageOfSchema(schema, this.stage)
    const compile = (at: number): Serializer => this.#compilers.serializer(schema, at, String(status), mediaType)
    const node = this.stage === 0 ? undefined : migration.node(schema, stage)
    const isCustom = this.#compilers.isCustom('serializerCompiler')
    if (!node || (needsItsLibrary(schema.raw) && isCustom && !migration.encodesFirst)) return compile(0)
    if (isCustom && (migration.encodesFirst || !this.#takesJsonSchema(status, mediaType))) {
      return this.#ownSerializer(node, stage)
    }
    return oldSerializer(() => compile(stage), node, migration.migrations.view(stage), stage > 0 && !isCustom)
  }

  #ownSerializer(node: Schema, stage: number): Serializer {
    const { migrations } = this.migration
    const own = ownSerializer(node, migrations.view(stage))
    const fill = migrations.compiler(stage, stage).compile(migrations.defaults(node, stage))
    const context = { version: migrations.history.timeline.versionAt(this.stage) }
    // Fastify's serializer gives an absent field its default as well.
    return fill ? (body) => own(fill(body, context)) : own
  }

  #takesJsonSchema(status: number, mediaType: string): boolean {
    return this.#compilers.takesJsonSchema('serializerCompiler', this.headSchema(status, mediaType))
  }
}
