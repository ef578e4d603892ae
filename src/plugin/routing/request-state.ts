import type { FastifyReply, FastifyRequest } from 'fastify'
import { contextWithOriginal } from '../../migration/routes/original.js'
import type { ConverterContext } from '../../versions/instruction.js'
import type { Plan } from '../plans/plan.js'
import type { Served } from '../version/negotiation.js'
import type { Notice } from '../version/notice.js'
import type { Endpoint } from './endpoint.js'

/** What the plugin knows about one request. */
export class RequestState {
  /** Absent when the version was refused, or is not known yet. */
  served: Served | undefined = undefined
  notice: Notice | undefined = undefined
  /** The endpoint that the router chose. */
  routed: Endpoint | undefined
  /** The one that answers in this version. It differs from `routed` only when a pin chose it, after routing. */
  endpoint: Endpoint | undefined = undefined
  plan: Plan | undefined = undefined
  /** How far the request has come. Each step happens once, even if another plugin has copied the hook that takes it. */
  progress: 'routed' | 'versioned' | 'validating' | 'validated' | 'handled' = 'routed'
  /** Set for a client that does not get head's responses. */
  sending: ReplyState | undefined = undefined

  constructor(routed?: Endpoint) {
    this.routed = routed
  }

  context(request: FastifyRequest): ConverterContext {
    const { version } = this.served as Served
    return this.plan?.keepsOriginal ? contextWithOriginal(version, request) : { version, request }
  }
}

/** What has become of the reply to an old client. */
export interface ReplyState {
  /** The reply's own method, which the plugin has put its own in front of. */
  send: FastifyReply['send']
  /** How many times `send` has been called, not counting a reply that was sent before the plugin's first hook. */
  sends: number
  /** Whether an async converter is at work on what was sent. */
  converting: boolean
  /** Whether the handler's time-out has taken the reply over. */
  timedOut: boolean
  /** What was thrown while a converter worked. It came too late, but Fastify has noted a failure. */
  lateError: Error | undefined
  /** Sends the converter's result, in the place of what an error handler makes of `lateError`. */
  resend: (() => void) | undefined
  /** Whether what was sent last is in the client's version. */
  migrated: boolean
  /** The reply's headers when an error was last sent. What follows that comes from an error handler. */
  headersAtError: object | undefined
  /** An error response could not be migrated, so the next is sent as it is. */
  gaveUp: boolean
}

export const STATE: unique symbol = Symbol('fastify-api-versions.state')

type WithState = FastifyRequest & { [STATE]: RequestState | null }

export function stateOf(request: FastifyRequest): RequestState | null {
  return (request as WithState)[STATE]
}

export function setState(request: FastifyRequest, state: RequestState | null): void {
  ;(request as WithState)[STATE] = state
}

/** Whether a reply has begun, so that the request must go no further. */
export function hasReplied(reply: FastifyReply, { sending }: RequestState): boolean {
  return sending !== undefined && (sending.sends > 0 || sending.migrated || reply.sent)
}

/** Whether a reply waits for an async converter. Without one, it would have left and ended the request. */
export function isConverting(request: FastifyRequest): boolean {
  return stateOf(request)?.sending?.converting === true
}
