import type { FastifyReply } from 'fastify'
import { cached } from '../../cached.js'
import { SetupError } from '../../errors.js'
import { isPlain } from '../../schema/schema.js'
import type { Endpoint } from '../routing/endpoint.js'
import { type Done, type Hook, runHook } from '../routing/hooks.js'
import { ONCE_PER_REQUEST } from '../routing/known-plugins.js'
import { hasReplied, type RequestState, stateOf } from '../routing/request-state.js'
import {
  differingConfig,
  hooksBeforePin,
  onRequestHooks,
  type RouteHook,
} from '../routing/shared-address/common-hooks.js'
import { switchEndpoint } from '../routing/shared-address/dispatch.js'

/** Asks for a request's version, and gives the request its endpoint. */
type Ask<Outcome> = (found: (outcome: Outcome) => void) => void

interface HookLists {
  all: RouteHook[]
  beforePin: RouteHook[]
}

const lists = new WeakMap<Endpoint, HookLists>()

function hooksAt(endpoint: Endpoint): HookLists {
  return cached(lists, endpoint, () => ({ all: onRequestHooks(endpoint.route), beforePin: hooksBeforePin(endpoint) }))
}

/** Runs the route-level `onRequest` hooks for one request at a shared address, each of them once. */
export class SharedAddressHooks {
  readonly #reply: FastifyReply
  readonly #state: RequestState
  readonly #failed: Done
  readonly #ran = new Set<Hook>()
  /** The endpoint that the request looks like. */
  #current: Endpoint

  constructor(reply: FastifyReply, state: RequestState, failed: Done) {
    this.#reply = reply
    this.#state = state
    this.#failed = failed
    this.#current = state.routed as Endpoint
  }

  runAll(next: () => void): void {
    this.#run(hooksAt(this.#current).all, next)
  }

  /** Runs the hooks that all the routes have, asks for the version, and goes on with those of the route that answers. */
  runAround<Outcome>(ask: Ask<Outcome>, next: (outcome: Outcome) => void): void {
    this.#run(hooksAt(this.#current).beforePin, () => ask((outcome) => this.#runOwn(outcome, ask, next)))
  }

  /** A hook that an `onRoute` hook made for each route may still be the one that tells the pin who is calling. */
  #runOwn<Outcome>(outcome: Outcome, ask: Ask<Outcome>, next: (outcome: Outcome) => void): void {
    const { request } = this.#reply
    this.#switch()
    if (hooksAt(this.#current).all.every(({ identity }) => this.#ran.has(identity))) {
      next(outcome)
      return
    }
    const before = valuesIn(request)
    const askAgain = (found: Outcome): void => {
      const { route } = this.#current
      const differing = differingConfig([route, this.#state.endpoint?.route ?? route])
      const spent = differing.find((key) => ONCE_PER_REQUEST.includes(key))
      if (spent) this.#failed(tooLate(this.#current, String(spent)))
      else this.#runOwn(found, ask, next)
    }
    this.runAll(() => {
      const learned = valuesIn(request).some((value, index) => !Object.is(value, before[index]))
      if (learned || !this.#state.served) ask(askAgain)
      else next(outcome)
    })
  }

  #switch(): void {
    const answering = this.#state.endpoint ?? this.#current
    if (answering !== this.#current) switchEndpoint(this.#reply.request, this.#current, answering)
    this.#current = answering
  }

  #run(hooks: readonly RouteHook[], next: () => void): void {
    const reply = this.#reply
    if (reply.sent || hasReplied(reply, stateOf(reply.request) ?? this.#state)) return
    const first = hooks.find(({ identity }) => !this.#ran.has(identity))
    if (!first) {
      next()
      return
    }
    this.#ran.add(first.identity)
    runHook(first.hook, this.#current.route.scope, [reply.request, reply], (error) =>
      error ? this.#failed(error) : this.#run(hooks, next),
    )
  }
}

/** Where a hook leaves what it found out: on the request, or in an object there such as `request.context.user`. */
function valuesIn(holder: object, depth = 2): unknown[] {
  return Object.values(holder).flatMap((value: unknown) =>
    depth > 0 && isPlain(value) ? [value, ...valuesIn(value, depth - 1)] : [value],
  )
}

function tooLate({ method, route }: Endpoint, key: string): Error {
  return new SetupError(
    `The version at ${method} ${route.url} was known only after the ${key} of another route there had run. Find out who is calling in one hook that all those routes share.`,
  )
}
