import { channel } from 'node:diagnostics_channel'
import type { FastifyReply, FastifyRequest, onRequestHookHandler } from 'fastify'
import { EndpointGoneError } from '../errors.js'
import { runAs } from '../versions/ambient.js'
import type { Door, Placement } from './door.js'
import { EXCHANGE, Exchange, exchangeOf, type VersionedRequest } from './exchange.js'
import type { Handler } from './handler.js'
import { MOUNT, type Mount } from './mount.js'
import type { Choice, Negotiation, Served } from './negotiation.js'
import { combined } from './notice.js'
import type { VersionedRequestEvent, VersionPin } from './options.js'
import { SUPPORTED_HEADER } from './response-headers.js'
import { openAt, type VersionRouter } from './router.js'
import { enterThrough } from './shared-address.js'

const requests = channel('fastify-api-versions:request')

export interface AdmissionSetup {
  negotiation: Negotiation
  router: VersionRouter
  /** Stands in where no route answers, so that converters for every endpoint see those errors too. */
  nowhere: Handler
  ambient: boolean
  isExcluded(url: string): boolean
}

/** Gives each request its version and its plan, or refuses it. */
export class Admission {
  readonly #setup: AdmissionSetup
  readonly #negotiation: Negotiation

  constructor(setup: AdmissionSetup) {
    this.#setup = setup
    this.#negotiation = setup.negotiation
  }

  /** The last `onRequest` hook of a route: by then CORS headers are set, and a pin can see who is calling. */
  hook(mount: Mount): onRequestHookHandler {
    const negotiation = this.#negotiation
    return (request, reply, done) => {
      const { raw } = request
      if (raw.method === 'OPTIONS' && isPreflight(request)) return done()
      const exchange = new Exchange()
      exchange.entry = mount.door(raw.method as string)
      ;(request as VersionedRequest)[EXCHANGE] = exchange
      let choice: Choice | undefined
      try {
        choice = negotiation.named(request, mount.versionPath, request) ?? negotiation.fallback()
      } catch (error) {
        return this.#refuse(error, reply, done)
      }
      const { pin } = negotiation
      if (choice || !pin) return this.#admit(choice, exchange, reply, done)
      this.#askPin(pin, exchange, reply, done)
    }
  }

  #askPin(pin: VersionPin, exchange: Exchange, reply: FastifyReply, done: (error?: Error) => void): void {
    new Promise<string | null | undefined>((resolve) => resolve(pin(reply.request)))
      .then((text) => this.#negotiation.fallback(text))
      .then(
        (pinned) => this.#admit(pinned, exchange, reply, done),
        (error) => this.#refuse(error, reply, done),
      )
  }

  /** The exchange of a request that is being answered, perhaps by a hook that ran before ours. */
  answering(request: FastifyRequest): Exchange | null {
    const known = exchangeOf(request)
    if (known) return known
    const { exchange, choice } = this.preview(request)
    ;(request as VersionedRequest)[EXCHANGE] = exchange
    if (choice && exchange?.served && exchange.entry) publish(choice, exchange.entry)
    return exchange
  }

  /** What is known of a request's version before our hook has run. Nothing is kept, as a later hook may add to it. */
  preview(request: FastifyRequest): { exchange: Exchange | null; choice?: Choice } {
    const mount = (request.routeOptions.config as { [MOUNT]?: Mount } | undefined)?.[MOUNT]
    const entry = mount?.door(request.method)
    const ours = entry ? this.#setup.router.has(entry) : request.is404 && !this.#setup.isExcluded(request.url)
    if (isPreflight(request)) return { exchange: null }
    if (!ours) return { exchange: this.#setup.router.passedOn(request.raw) ? new Exchange() : null }
    const exchange = new Exchange()
    exchange.entry = entry
    try {
      const choice = this.#negotiation.named(request, mount?.versionPath, request) ?? this.#negotiation.fallback()
      if (choice) this.#place(choice, exchange)
      return { exchange, choice }
    } catch {
      return { exchange }
    }
  }

  #place({ served }: Choice, exchange: Exchange): void {
    exchange.notice = served.notice
    if (this.#negotiation.isOver(served.notice)) return
    const { entry } = exchange
    const { door, plan, notice } = entry?.placements[served.index] ?? this.#placement(entry, served)
    exchange.served = served
    exchange.door = door
    exchange.plan = plan
    exchange.notice = notice
  }

  #placement(entry: Door | undefined, served: Served): Placement {
    const door = entry && openAt(entry, served.stage)
    const plan = (door?.handler ?? this.#setup.nowhere).plan(served.stage)
    const placement = { door, plan, notice: combined(served.notice, door?.handler.notice) }
    if (entry) entry.placements[served.index] = placement
    return placement
  }

  #admit(choice: Choice | undefined, exchange: Exchange, reply: FastifyReply, done: (error?: Error) => void): void {
    const negotiation = this.#negotiation
    if (choice) this.#place(choice, exchange)
    const { served, door } = exchange
    const entry = exchange.entry as Door
    if (!choice || !served) {
      this.#refuse(choice ? negotiation.retired(choice.served) : negotiation.missing(), reply, done)
      return
    }
    if (requests.hasSubscribers) publish(choice, door ?? entry)
    if (!door) reply.callNotFound()
    else if (door.handler.route.gone) done(new EndpointGoneError(door.handler.route.gone.message))
    else if (negotiation.isOver(door.handler.notice)) done(new EndpointGoneError(sunsetMessage(door)))
    else {
      if (door !== entry) enterThrough(door, entry, reply.request)
      if (this.#setup.ambient) runAs(served, done)
      else done()
    }
  }

  #refuse(error: unknown, reply: FastifyReply, done: (error?: Error) => void): void {
    if (String((error as { code?: unknown } | undefined)?.code).startsWith('API_VERSION_')) {
      reply.header(SUPPORTED_HEADER, this.#negotiation.supported().join(', '))
    }
    // Anything falsy would let the request through.
    done((error as Error) || new Error('The function that finds the API version failed without an error.'))
  }
}

function isPreflight({ method, headers }: FastifyRequest): boolean {
  return method === 'OPTIONS' && headers['access-control-request-method'] !== undefined
}

function publish({ served, requested, source }: Choice, { method, mount }: Door): void {
  const event: VersionedRequestEvent = { version: served.version, requested, source, method, route: mount.pattern }
  requests.publish(event)
}

function sunsetMessage({ method, mount, handler: { config } }: Door): string {
  return `${method} ${mount.path} was retired on ${config.sunset}.${config.link === undefined ? '' : ` See ${config.link}`}`
}
