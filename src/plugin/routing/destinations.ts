import type { FastifyRequest } from 'fastify'
import type { Exclusion } from '../options.js'
import type { Handler } from '../plans/handler.js'
import type { Plan } from '../plans/plan.js'
import type { Choice, Negotiation, Served } from '../version/negotiation.js'
import { combined } from '../version/notice.js'
import { requestEvents, type VersionedRequestEvent } from '../version/request-event.js'
import { type Destination, ENDPOINTS, type Endpoint, endpointFor } from './endpoint.js'
import { RequestState, setState, stateOf } from './request-state.js'
import type { VersionRouter } from './router.js'

export interface DestinationsSetup {
  negotiation: Negotiation
  router: VersionRouter
  /** Stands in where no route answers, so that converters for every endpoint see those errors too. */
  notFound: Handler
  isExcluded: Exclusion
}

/** Finds the endpoint and the plan that serve a request in its version. */
export class Destinations {
  readonly #setup: DestinationsSetup

  constructor(setup: DestinationsSetup) {
    this.#setup = setup
  }

  /** Gives a request its version, unless that has been retired. */
  assign(state: RequestState, { served }: Choice): void {
    const { routed } = state
    const over = this.#setup.negotiation.isOver(served.notice)
    const found = over ? undefined : (routed?.destinations[served.index] ?? this.#find(routed, served))
    state.served = found && served
    state.endpoint = found?.endpoint
    state.plan = found?.plan
    state.notice = found ? found.notice : served.notice
  }

  /** The state of a request that is being answered, perhaps by a hook that ran before ours. */
  answering(request: FastifyRequest): RequestState | null {
    const known = stateOf(request)
    if (known) return known
    const { state, choice } = this.preview(request)
    setState(request, state)
    if (choice && state?.served && state.routed) publish(choice, state.routed)
    return state
  }

  /** What is known of a request's version before our hook has run. Nothing is kept, as a later hook may add to it. */
  preview(request: FastifyRequest): { state: RequestState | null; choice?: Choice } {
    const { negotiation, router, isExcluded } = this.#setup
    const endpoints = (request.routeOptions.config as { [ENDPOINTS]?: Endpoint[] } | undefined)?.[ENDPOINTS]
    const routed = endpointFor(endpoints ?? [], request.method)
    const ours = routed ? router.has(routed) : request.is404 && !isExcluded(request.url)
    if (isPreflight(request)) return { state: null }
    if (!ours) return { state: router.passedOn(request.raw) ? new RequestState() : null }
    const state = new RequestState(routed)
    try {
      const choice = negotiation.named(request, request) ?? negotiation.fallback()
      if (choice) this.assign(state, choice)
      return { state, choice }
    } catch {
      return { state }
    }
  }

  /** The plan for a request's response. After `callNotFound` the route's schemas no longer describe it. */
  responsePlan(request: FastifyRequest, { plan, served }: RequestState): Plan | undefined {
    if (!plan || plan.stage === 0 || !request.is404) return plan
    return this.#setup.notFound.plan((served as Served).stage)
  }

  #find(routed: Endpoint | undefined, served: Served): Destination {
    const endpoint = routed?.answering(served.stage)
    const plan = (endpoint?.handler ?? this.#setup.notFound).plan(served.stage)
    const destination = { endpoint, plan, notice: combined(served.notice, endpoint?.handler.notice) }
    if (routed) routed.destinations[served.index] = destination
    return destination
  }
}

export function isPreflight(request: FastifyRequest): boolean {
  return request.raw.method === 'OPTIONS' && request.headers['access-control-request-method'] !== undefined
}

export function publish({ served, requested, source }: Choice, { method, route }: Endpoint): void {
  if (!requestEvents.hasSubscribers) return
  const event: VersionedRequestEvent = { version: served.version, requested, source, method, route: route.pattern }
  requestEvents.publish(event)
}
