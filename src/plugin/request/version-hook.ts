import type { FastifyReply, FastifyRequest } from 'fastify'
import { EndpointGoneError } from '../../errors.js'
import { runAs } from '../../versions/ambient.js'
import type { Responder } from '../response/responder.js'
import { type Destinations, isPreflight, publish } from '../routing/destinations.js'
import { type Endpoint, endpointFor } from '../routing/endpoint.js'
import type { Done, Hook } from '../routing/hooks.js'
import { hasReplied, RequestState, setState, stateOf } from '../routing/request-state.js'
import { type Choice, type Negotiation, SUPPORTED_HEADER } from '../version/negotiation.js'
import type { PrepareParsing } from './body/parsing.js'
import { SharedAddressHooks } from './shared-address-hooks.js'

export interface VersionHookSetup {
  negotiation: Negotiation
  destinations: Destinations
  responder: Responder
  ambient: boolean
  prepareParsing: PrepareParsing | undefined
}

/** The version that a request has, if any, or why it could not be found. */
type Outcome = Choice | undefined | { error: unknown }

/** Makes the `onRequest` hooks that give each request its version and its plan, or refuse it. */
export class VersionHooks {
  readonly #setup: VersionHookSetup

  constructor(setup: VersionHookSetup) {
    this.#setup = setup
  }

  /** The last hook of a route: by then CORS headers are set, and a pin can see who is calling. */
  last(endpoints: readonly Endpoint[]): Hook {
    const chooseVersion = (request: FastifyRequest, reply: FastifyReply, done: Done): void => {
      const known = stateOf(request)
      if (known && hasReplied(reply, known)) return
      if (known?.progress === 'versioned' || isPreflight(request)) done()
      else {
        const state = new RequestState(endpointFor(endpoints, request.raw.method))
        setState(request, state)
        this.#find(reply, state, (outcome) => this.#admit(reply, state, outcome, done))
      }
    }
    return chooseVersion
  }

  /** The only hook of a route that shares its address, when a function finds the version. */
  atSharedAddress(endpoints: readonly Endpoint[]): Hook {
    const chooseRoute = (request: FastifyRequest, reply: FastifyReply, done: Done): void => {
      const routed = endpointFor(endpoints, request.raw.method) as Endpoint
      const state = new RequestState(routed)
      const ask = (found: (outcome: Outcome) => void): void => {
        setState(request, state)
        this.#find(reply, state, found)
      }
      const hooks = new SharedAddressHooks(reply, state, done)
      const admit = (outcome: Outcome): void => this.#admit(reply, state, outcome, done)
      if (isPreflight(request)) hooks.runAll(() => done())
      else if (this.#namesVersion(request)) hooks.runAll(() => ask(admit))
      else hooks.runAround(ask, admit)
    }
    return chooseRoute
  }

  /** Whether the router knew the version, and so has picked the route that answers. */
  #namesVersion(request: FastifyRequest): boolean {
    try {
      return this.#setup.negotiation.named(request) !== undefined
    } catch {
      return false
    }
  }

  #find(reply: FastifyReply, state: RequestState, found: (outcome: Outcome) => void): void {
    const { negotiation } = this.#setup
    const { request } = reply
    let choice: Choice | undefined
    try {
      choice = negotiation.named(request, request) ?? negotiation.fallback()
    } catch (error) {
      found({ error })
      return
    }
    const { pin } = negotiation
    if (choice || !pin) found(this.#assign(reply, state, choice))
    else {
      new Promise<string | null | undefined>((resolve) => resolve(pin(request)))
        .then((text) => this.#assign(reply, state, negotiation.fallback(text)))
        .then(found, (error) => found({ error }))
    }
  }

  #assign(reply: FastifyReply, state: RequestState, choice: Choice | undefined): Choice | undefined {
    if (choice) this.#setup.destinations.assign(state, choice)
    this.#setup.responder.watch(reply, state)
    return choice
  }

  #admit(reply: FastifyReply, state: RequestState, outcome: Outcome, done: Done): void {
    const { negotiation, ambient, prepareParsing } = this.#setup
    const { served, endpoint } = state
    state.progress = 'versioned'
    if (!outcome) this.#refuse(negotiation.missing(), reply, done)
    else if ('error' in outcome) this.#refuse(outcome.error, reply, done)
    else if (!served) this.#refuse(negotiation.retired(outcome.served), reply, done)
    else {
      publish(outcome, endpoint ?? (state.routed as Endpoint))
      if (state.plan) prepareParsing?.(reply.request, state.plan)
      if (!endpoint) reply.callNotFound()
      else if (endpoint.handler.route.gone) done(new EndpointGoneError(endpoint.handler.route.gone.message))
      else if (negotiation.isOver(endpoint.handler.notice)) done(new EndpointGoneError(sunsetMessage(endpoint)))
      else if (ambient) runAs(served, done)
      else done()
    }
  }

  #refuse(error: unknown, reply: FastifyReply, done: Done): void {
    if (String((error as { code?: unknown } | undefined)?.code).startsWith('API_VERSION_')) {
      reply.header(SUPPORTED_HEADER, this.#setup.negotiation.supported().join(', '))
    }
    // Anything falsy would let the request through.
    done((error as Error) || new Error('The function that finds the API version failed without an error.'))
  }
}

function sunsetMessage({ method, route, handler: { config } }: Endpoint): string {
  return `${method} ${route.path} was retired on ${config.sunset}.${config.link === undefined ? '' : ` See ${config.link}`}`
}
