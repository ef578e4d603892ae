import { STATUS_CODES } from 'node:http'
import { cached } from '../../cached.js'
import type { EndpointConverter } from '../../history/edit/route-editor.js'
import { isSuccess, type Media, type RouteSchema, schemaFor, statusKey } from '../../history/routes/route.js'
import { ConverterMisuse, callOn } from '../../history/steps/converters.js'
import { at, type Step } from '../../history/steps/steps.js'
import type { Schema } from '../../schema/schema.js'
import type { ResponseDraft } from '../../versions/endpoint-builder.js'
import type { ConverterContext } from '../../versions/instruction.js'
import { Unfit } from '../failure.js'
import { after, type Maybe, recover } from '../maybe.js'
import { ConverterFailure } from '../runtime/runtime.js'
import type { AsyncMove } from '../waiting/moves.js'
import { runConverters } from './convert.js'
import type { RouteMigration } from './route-migration.js'

export type ResponseData = ResponseDraft<unknown>

/** The version omits the whole body. That fails a response, and a stream goes on without the event. */
class Omitted extends Unfit {}

/** The way from one converter to the next. A converter can change the status, so the way on is found per status. */
export interface Segment {
  move: AsyncMove | undefined
  /** The status at its end. */
  status: number
  /** The schema at its end. */
  routeSchema: RouteSchema | undefined
  converters: EndpointConverter[]
  next?: (status: number) => Segment
}

interface Position {
  /** How many of the crossed changes lie behind. */
  passed: number
  /** Set between a change's converters and its declared moves. */
  midway: boolean
  status: number
  /** The status that the handler gave. */
  answered: number
  media: Media | undefined
}

export interface ResponseOptions {
  mediaType: string
  /** The result goes to the schema's serializer, so fields that it would leave out need not be built. */
  filtered: boolean
  /** The body gets no defaults, and is not filtered before it sets out. */
  asGiven?: boolean
}

/** Takes a route's responses down from one stage to an older one. */
export class ResponseMigration {
  readonly #migration: RouteMigration
  readonly #from: number
  readonly #to: number
  readonly #options: ResponseOptions
  readonly #crossed: number[]
  readonly #starts = new Map<number, Segment>()

  constructor(migration: RouteMigration, from: number, to: number, options: ResponseOptions) {
    this.#migration = migration
    this.#from = from
    this.#to = to
    this.#options = options
    this.#crossed = migration.crossed(from, to)
  }

  /** The first segment for a status. */
  start(status: number): Segment {
    return cached(this.#starts, status, () => this.#start(status))
  }

  /** Migrates the body and status of `data`, and returns the last segment. */
  run(data: ResponseData, context: ConverterContext, segment = this.start(data.statusCode)): Maybe<Segment> {
    if (!segment.move || data.body === undefined) return this.#convert(data, context, segment)
    return after(segment.move(data.body, context), (body) => {
      data.body = body
      return this.#convert(data, context, segment)
    })
  }

  #convert(data: ResponseData, context: ConverterContext, segment: Segment): Maybe<Segment> {
    data.statusCode = segment.status
    const { next } = segment
    if (!next) return segment
    // A converter is written for the JSON body. Where there is none, reaching into it must not fail the response.
    const excuse = (error: unknown): boolean =>
      (data.body === undefined || typeof data.body !== 'object' || data.body === null) && error instanceof TypeError
    return after(runConverters(segment.converters, data, context, excuse), () =>
      this.run(data, context, next(data.statusCode)),
    )
  }

  /** The same for an event of a stream. One that the version omits is left with no body. */
  runEvent(data: ResponseData, context: ConverterContext): Maybe<Segment | undefined> {
    return recover<Segment | undefined>(
      () => this.run(data, context),
      (error) => {
        if (!(error instanceof Omitted)) throw error
        data.body = undefined
        return undefined
      },
    )
  }

  #start(status: number): Segment {
    const migration = this.#migration
    const shape = migration.route.shapes.at(this.#from)
    const media = shape.response[statusKey(shape, status) ?? '']
    const routeSchema = schemaFor(media, this.#options.mediaType)
    const node = migration.responseNode(routeSchema, this.#from)
    const replaced = (index: number): boolean =>
      !Object.values(migration.route.shapes.at(index + 1).response).includes(media as Media)
    const touched =
      node &&
      this.#crossed.some((index) => migration.changesOf(routeSchema?.key as string).includes(index) || replaced(index))
    const converted = node && this.#crossed.some((index) => this.#converters(index, status).length > 0)
    const { migrations } = migration
    const moves = this.#crossed.some((index) => migrations.history.records[index]?.statuses.has(migration.route))
    // Where the status can change, so can the schema that the response ends in.
    const older = migration.route.shapes.at(this.#to)
    const ends = converted || moves ? Object.values(older.response) : [older.response[statusKey(older, status) ?? '']]
    const endNodes = ends.flatMap<Schema>(
      (each) => migration.node(schemaFor(each, this.#options.mediaType), this.#to) ?? [],
    )
    const leaves = node && (touched || converted || moves)
    const steps = [
      ...(leaves
        ? migrations.filterFirst(
            node,
            this.#from,
            [migration.node(routeSchema, this.#to) as Schema, ...endNodes],
            this.#to,
          )
        : []),
      ...(touched ? migrations.start(node, this.#from) : []),
      // The serializer would have filled these in, so they are part of what the handler answered.
      ...(touched || converted ? migrations.defaults(node as Schema, this.#from, true) : []),
    ]
    return this.#segment(
      { passed: 0, midway: false, status, answered: status, media },
      this.#options.asGiven ? [] : steps,
    )
  }

  #converters(index: number, status: number): EndpointConverter[] {
    return this.#migration.converters(index, 'down').filter(({ errors }) => errors || isSuccess(status))
  }

  #segment(start: Position, steps: Step[]): Segment {
    const migration = this.#migration
    const { migrations, route } = migration
    const { mediaType, filtered } = this.#options
    const compiler = migrations.compiler(this.#from, this.#to)
    const { answered } = start
    let { passed, midway, status, media } = start
    for (; passed < this.#crossed.length; passed++, midway = false) {
      const index = this.#crossed[passed] as number
      const record = migrations.history.records[index]
      const older = (): Media | undefined => {
        const shape = route.shapes.at(index + 1)
        // `default` describes errors, so a status that changed falls under it only as one.
        const declared = shape.response[statusKey(shape, status, status === answered || status >= 400) ?? '']
        // With no schema of its own, the status keeps the one it came with, so the response stays filtered.
        return schemaFor(declared, mediaType) ? declared : media
      }
      if (!midway) {
        steps.push(...migration.steps(media, older(), mediaType, index, 'down').before)
        const converters = this.#converters(index, status)
        if (converters.length > 0)
          return this.#converting({ passed, midway: true, status, answered, media }, steps, converters)
      }
      const before = status
      for (const change of record?.statuses.get(route) ?? []) status = change(status)
      if (status !== before && !isSuccess(before)) steps.push(...restated(before, status))
      steps.push(...migration.steps(media, older(), mediaType, index, 'down').after)
      media = older()
    }
    const routeSchema = schemaFor(media, mediaType)
    const node = filtered ? migration.responseNode(routeSchema, this.#to) : undefined
    const move = compiler.compileAsync(steps, node && { node, lookup: migrations.history.shapes.lookupAt(this.#to) })
    return { move: move && this.#leavingBody(move), status, routeSchema, converters: [] }
  }

  #converting(position: Position, steps: Step[], converters: EndpointConverter[]): Segment {
    const { migrations } = this.#migration
    const [{ change }] = converters as [EndpointConverter]
    const routeSchema = schemaFor(position.media, this.#options.mediaType)
    const side = {
      node: this.#migration.responseNode(routeSchema, change.index) ?? {},
      lookup: migrations.history.shapes.lookupAt(change.index + 1),
    }
    // Every call gets a private copy, so one that does nothing makes the converters' copy in the same pass.
    const move = migrations
      .compiler(this.#from, this.#to)
      .compileAsync([...steps, { ...callOn(side, (body) => body, change), handsOver: true }])
    const segments = new Map<number, Segment>()
    const next = (status: number): Segment =>
      cached(segments, status, () => {
        if (status !== position.status && (!Number.isInteger(status) || status < 100 || status > 599)) {
          throw new ConverterFailure(change, new ConverterMisuse('set a status that does not exist'))
        }
        return this.#segment({ ...position, status }, [])
      })
    return { move: move && this.#leavingBody(move), status: position.status, routeSchema, converters, next }
  }

  /** `omit` can take a value out of its list or object, but not out of the response. */
  #leavingBody(move: AsyncMove): AsyncMove {
    const present = (moved: unknown): unknown => {
      if (moved !== undefined) return moved
      const suspects = this.#migration.migrations.history.between(this.#crossed, this.#from, this.#to)
      throw new Omitted('this version has no place for the body', suspects, undefined)
    }
    return (body, context) => after(move(body, context), present)
  }
}

/** Fastify's own error body repeats the status. */
function restated(newer: number, older: number): Step[] {
  return [
    ...at('statusCode', [{ op: 'replace', from: newer, to: older }]),
    ...at('error', [{ op: 'replace', from: STATUS_CODES[newer] ?? '', to: STATUS_CODES[older] }]),
  ]
}
