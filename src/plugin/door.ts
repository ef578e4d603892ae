import type { FastifyReply, FastifyRequest } from 'fastify'
import { type Media, REQUEST_PARTS, slotFor, statusKey } from '../history/route.js'
import { own } from '../schema/schema.js'
import type { Fields, RequestPart } from '../versions/instruction.js'
import type { Handler } from './handler.js'
import type { Mount } from './mount.js'
import type { Notice } from './notice.js'
import type { Plan } from './plan.js'
import { replyMediaType } from './response-headers.js'

/** Where a request that came through a door is served, in one version. */
export interface Placement {
  door: Door | undefined
  plan: Plan
  notice: Notice | undefined
}

/** One method of one Fastify route: a way to a handler, in the versions where the handler lives at that address. */
export class Door {
  readonly mount: Mount
  readonly method: string
  readonly handler: Handler
  /** The other doors that the router cannot tell from this one, and itself. */
  neighbours: readonly Door[] = []
  /** By the version's place in the bundle, each from its first request on. */
  readonly placements: Placement[] = []
  /** The method that instructions know it by. A HEAD route that Fastify made follows its GET route. */
  readonly #declaredMethod: string
  #lastStatus = 0
  #lastResponse: Media | undefined
  #validated: Validated | undefined

  constructor(mount: Mount, method: string, handler: Handler, declaredMethod: string) {
    this.mount = mount
    this.method = method
    this.handler = handler
    this.#declaredMethod = declaredMethod
  }

  /** Whether Fastify made it for a GET route. */
  get automatic(): boolean {
    return this.method !== this.#declaredMethod
  }

  opensAt(stage: number): boolean {
    const { state, method, path } = this.handler.route.addresses.at(stage)
    return state === 'live' && path === this.mount.path && method === this.#declaredMethod
  }

  /** Whether a change could touch its requests. It is asked before there is a history, so any named schema counts. */
  requestsMayDiffer(): boolean {
    if (this.neighbours.length > 1 || this.handler.route.instructions.size > 0) return true
    const { params, body, querystring, query, headers } = (this.mount.options.schema ?? {}) as Fields
    return [params, body, querystring, query, headers].some((part) => mayName(part))
  }

  /** The parts of a request for which Fastify has a validator on this route. */
  validates(request: FastifyRequest): readonly RequestPart[] {
    this.#validated ??= this.#findValidated()
    const { parts, bodies } = this.#validated
    if (bodies === undefined || own(bodies, request.mediaType ?? '') !== undefined) return parts
    return parts.filter((part) => part !== 'body')
  }

  /** Whether Fastify has a serializer on this route for a reply. */
  serializes(reply: FastifyReply): boolean {
    const { statusCode } = reply
    if (statusCode !== this.#lastStatus) {
      const shape = this.handler.route.shapes.at(0)
      this.#lastResponse = shape.response[statusKey(shape, statusCode) ?? '']
      this.#lastStatus = statusCode
    }
    const media = this.#lastResponse
    return media !== undefined && (!media.declared || slotFor(media, replyMediaType(reply)) !== undefined)
  }

  #findValidated(): Validated {
    const { request } = this.handler.route.shapes.at(0)
    const body = this.mount.options.schema?.body === undefined ? undefined : request.body
    return {
      parts: REQUEST_PARTS.filter((part) => (part === 'body' ? body : request[part])),
      bodies: body?.declared && body.slots,
    }
  }
}

interface Validated {
  parts: readonly RequestPart[]
  /** The schemas of a body that is validated for some media types alone. */
  bodies: Media['slots'] | undefined
}

/** Whether a declared schema may hold a named one. Whatever is not plain data may. */
function mayName(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'function'
  if (depth > 32 || '$id' in value || '$ref' in value) return true
  const plain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype
  return !plain || Object.values(value).some((inner) => mayName(inner, depth + 1))
}
