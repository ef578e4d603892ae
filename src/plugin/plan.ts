import { cached } from '../cached.js'
import { keysOf, REQUEST_PARTS, type Slot, slotFor, statusKey } from '../history/route.js'
import { Unfit } from '../migration/failure.js'
import { RequestMigration } from '../migration/request.js'
import { type Leg, ResponseMigration } from '../migration/response.js'
import type { RouteMigration } from '../migration/route-migration.js'
import { stringifyJson } from '../schema/json.js'
import { Projector } from '../schema/project.js'
import type { RequestPart } from '../versions/instruction.js'
import type { Compilers } from './compilers.js'
import type { Serializer, Validator } from './handoff.js'

export type PartValidator = [part: RequestPart, validate: Validator]

export interface RequestPlan {
  mediaType: string
  /** Whether it comes to what Fastify does by itself. */
  plain: boolean
  client: PartValidator[]
  migration: RequestMigration
  /** For the parts that the client's validators do not already vouch for. */
  head: PartValidator[]
}

export interface Answer {
  status: number
  mediaType: string
  leg: Leg
  /** Known when no endpoint converter can change the status. */
  serialize: Serializer | undefined
}

/** All that serves one route in the versions that see it alike. Each piece is built on first use. */
export class Plan {
  readonly migration: RouteMigration
  readonly stage: number
  readonly #compilers: Compilers
  readonly #requests = new Map<string, RequestPlan>()
  readonly #filtered = new Map<string, ResponseMigration>()
  readonly #whole = new Map<string, ResponseMigration>()
  readonly #serializers = new Map<Slot, Serializer>()
  // A route mostly repeats its last exchange, and a comparison is cheaper than a look-up.
  #lastRequest: RequestPlan | undefined
  #lastAnswer: Answer | undefined

  constructor(migration: RouteMigration, compilers: Compilers, stage: number) {
    this.migration = migration
    this.stage = stage
    this.#compilers = compilers
  }

  request(mediaType: string): RequestPlan {
    if (this.#lastRequest?.mediaType !== mediaType) this.#lastRequest = this.#knownRequest(mediaType)
    return this.#lastRequest
  }

  /** The way down for a successful response. */
  answer(status: number, mediaType: string): Answer {
    const last = this.#lastAnswer
    if (last?.status === status && last.mediaType === mediaType) return last
    const leg = this.response(mediaType, true).start(status)
    const serialize = leg.slot && !leg.next ? this.serializer(leg.slot, leg.status, mediaType) : undefined
    this.#lastAnswer = { status, mediaType, leg, serialize }
    return this.#lastAnswer
  }

  /** With `filtered`, the result is only fit for the serializer of its schema. */
  response(mediaType: string, filtered: boolean): ResponseMigration {
    const known = filtered ? this.#filtered : this.#whole
    return cached(known, mediaType, () => new ResponseMigration(this.migration, 0, this.stage, { mediaType, filtered }))
  }

  /** The serializer for a response schema in this plan's versions. */
  serializer(slot: Slot, status: number, mediaType: string): Serializer {
    return cached(this.#serializers, slot, () => this.#serializer(slot, status, mediaType))
  }

  /** The schema that head has for a response. */
  headSlot(status: number, mediaType: string): Slot | undefined {
    const shape = this.migration.route.shapes.at(0)
    return slotFor(shape.response[statusKey(shape, status) ?? ''], mediaType)
  }

  headSerializer(status: number, mediaType: string): Serializer | undefined {
    const slot = this.headSlot(status, mediaType)
    return slot && this.#compilers.serializer(slot, 0, String(status), mediaType)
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
    const { request, response } = this.migration.route.shapes.at(0)
    for (const mediaType of Object.keys(request.body?.slots ?? { '': true })) this.request(mediaType)
    for (const [key, media] of Object.entries(response)) {
      const status = Number(key.replace('xx', '00')) || 500
      for (const mediaType of Object.keys(media.slots)) {
        let leg = this.response(mediaType, status < 300).start(status)
        while (leg.next) leg = leg.next(leg.status)
        if (leg.slot) this.serializer(leg.slot, leg.status, mediaType)
      }
    }
  }

  #knownRequest(mediaType: string): RequestPlan {
    return cached(this.#requests, mediaType, () => this.#request(mediaType))
  }

  #request(mediaType: string): RequestPlan {
    const { shapes } = this.migration.route
    const validators = (stage: number): PartValidator[] =>
      REQUEST_PARTS.flatMap((part): PartValidator[] => {
        const slot = slotFor(shapes.at(stage).request[part], mediaType)
        if (!slot) return []
        const alike = this.migration.stageOfSlot(slot, stage)
        return [[part, this.#compilers.validator(slot, alike, part, part === 'body' ? mediaType : '')]]
      })
    const migration = new RequestMigration(this.migration, this.stage, 0, mediaType)
    const client = validators(this.stage)
    const all = validators(0)
    const head = all.filter(
      ([part, validate]) =>
        migration.parts.has(part) || !client.some(([each, own]) => each === part && own === validate),
    )
    const plain =
      head.length === 0 && client.length === all.length && migration.parts.size === 0 && !migration.checksHead
    return { mediaType, plain, client, migration, head }
  }

  #serializer(slot: Slot, status: number, mediaType: string): Serializer {
    const stage = this.migration.stageOfSlot(slot, this.stage)
    const serialize = this.#compilers.serializer(slot, stage, String(status), mediaType)
    if (this.stage === 0) return serialize
    return (body) => {
      try {
        return serialize(body)
      } catch (cause) {
        // Where the schema takes anything, the serializer falls back on JSON.stringify, which refuses a BigInt.
        const node = cause instanceof TypeError && cause.message.includes('BigInt') && this.migration.node(slot, stage)
        if (node)
          return stringifyJson(new Projector(this.migration.migrations.view(stage).lookup, true).of([node])(body))
        throw cause instanceof RangeError ? cause : this.unfit('the result does not fit the old schema', cause)
      }
    }
  }
}
