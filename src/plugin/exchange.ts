import type { FastifyRequest } from 'fastify'
import type { ConverterContext } from '../versions/instruction.js'
import type { Door } from './door.js'
import type { Served } from './negotiation.js'
import type { Notice } from './notice.js'
import type { Plan } from './plan.js'

/** What the plugin knows about one request. */
export class Exchange {
  /** Absent when the version was refused, or is not known yet. */
  served: Served | undefined = undefined
  notice: Notice | undefined = undefined
  /** The Fastify route that the router chose. */
  entry: Door | undefined = undefined
  /** The one that answers in this version. It differs from `entry` only when a pin chose it, after routing. */
  door: Door | undefined = undefined
  plan: Plan | undefined = undefined
  /** The status of the response that has been migrated, so that it is not migrated again on its way out. */
  migratedStatus = 0
  /** An error response could not be migrated, so the next is sent as it is. */
  gaveUp = false

  context(request: FastifyRequest): ConverterContext {
    return { version: (this.served as Served).version, request }
  }
}

export const EXCHANGE: unique symbol = Symbol('fastify-api-versions.exchange')

export type VersionedRequest = FastifyRequest & { [EXCHANGE]: Exchange | null }

export function exchangeOf(request: FastifyRequest): Exchange | null {
  return (request as VersionedRequest)[EXCHANGE]
}
