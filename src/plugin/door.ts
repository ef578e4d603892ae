import type { FastifyReply, FastifyRequest } from 'fastify'
import { cached } from '../cached.js'
import { type Media, REQUEST_PARTS, slotFor, statusKey } from '../history/route.js'
import { own } from '../schema/schema.js'
import type { RequestPart } from '../versions/instruction.js'
import type { Handler } from './handler.js'
import type { Mount } from './mount.js'
import { replyMediaType } from './response-headers.js'

/** One method of one Fastify route: a way to a handler, in the versions where the handler lives at that address. */
export class Door {
  readonly mount: Mount
  readonly method: string
  readonly handler: Handler
  /** The other doors that the router cannot tell from this one, and itself. */
  neighbours: readonly Door[] = []
  /** The method that instructions know it by. A HEAD route that Fastify made follows its GET route. */
  readonly #declaredMethod: string
  #responses: Map<number, Media | undefined> | undefined
  #validates: Map<boolean, RequestPart[]> | undefined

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

  /** The parts of a request for which Fastify has a validator on this route. */
  validates(request: FastifyRequest): RequestPart[] {
    this.#validates ??= new Map()
    const parts = this.handler.route.shapes.at(0).request
    const body = this.mount.options.schema?.body === undefined ? undefined : parts.body
    const hasBody = body !== undefined && own(body.slots, body.declared ? (request.mediaType ?? '') : '') !== undefined
    return cached(this.#validates, hasBody, () =>
      REQUEST_PARTS.filter((part) => (part === 'body' ? hasBody : parts[part])),
    )
  }

  /** Whether Fastify has a serializer on this route for a reply. */
  serializes(reply: FastifyReply): boolean {
    this.#responses ??= new Map()
    const media = cached(this.#responses, reply.statusCode, () => {
      const shape = this.handler.route.shapes.at(0)
      return shape.response[statusKey(shape, reply.statusCode) ?? '']
    })
    return media !== undefined && (!media.declared || slotFor(media, replyMediaType(reply)) !== undefined)
  }
}
