import type { IncomingMessage } from 'node:http'
import type { FastifyInstance, RouteOptions } from 'fastify'
import { cached } from '../cached.js'
import { overlap, routingKey } from '../history/paths.js'
import { without } from '../schema/schema.js'
import type { Door } from './door.js'
import type { Mount } from './mount.js'
import type { Negotiation, Served } from './negotiation.js'

type Strategy = Parameters<FastifyInstance['addConstraintStrategy']>[0]

let strategies = 0

/**
 * Lets a request's version choose among routes. Only a route that is not at one address in every version gets the
 * constraint, once, whatever the number of versions; the router allows 31 constrained routes per address.
 */
export class VersionRouter {
  readonly doors: Door[] = []
  readonly #app: FastifyInstance
  readonly #negotiation: Negotiation
  readonly #name = `apiVersions${strategies++}`
  readonly #constrained: Mount[] = []
  readonly #addresses = new Map<string, Door[]>()
  readonly #overlapping = new Map<Door, Door[]>()

  readonly #unversioned: readonly RouteOptions[]
  readonly #passedOn = new WeakSet<IncomingMessage>()

  constructor(app: FastifyInstance, negotiation: Negotiation, unversioned: readonly RouteOptions[]) {
    this.#unversioned = unversioned
    this.#app = app
    this.#negotiation = negotiation
  }

  /** Returns whether the mount's existence depends on the version. */
  add(mount: Mount): boolean {
    for (const door of mount.doors) {
      const neighbours = cached(this.#addresses, addressOf(door), () => [])
      neighbours.push(door)
      door.neighbours = neighbours
      this.doors.push(door)
    }
    const moves = mount.doors.some(({ handler: { route } }) =>
      route.addresses.values.some(
        ({ state, method, path }) => state !== 'live' || method !== route.input.method || path !== route.input.path,
      ),
    )
    if (!moves) return false
    if (this.#constrained.length === 0) this.#app.addConstraintStrategy(this.#strategy())
    mount.options.constraints = {
      ...mount.options.constraints,
      [this.#name]: String(this.#constrained.push(mount) - 1),
    }
    return true
  }

  has(door: Door): boolean {
    return this.#addresses.get(addressOf(door)) === door.neighbours
  }

  /** Whether a request's version kept it from a route, so that whatever answers it depends on the version. */
  passedOn(request: IncomingMessage): boolean {
    return this.#constrained.length > 0 && this.#passedOn.has(request)
  }

  ownConstraints({ options }: Mount): RouteOptions['constraints'] {
    return without(options.constraints ?? {}, this.#name)
  }

  /** The groups of doors that share an address. */
  shared(): Door[][] {
    return [...this.#addresses.values()].filter((doors) => doors.length > 1)
  }

  #strategy(): Strategy {
    const storage = (): unknown => {
      // The router files a set of handlers, as bits, under each constraint value, and later asks with the request.
      const bits = new Map<Mount, number>()
      const mountOf = (value: string): Mount => this.#constrained[Number(value)] as Mount
      return {
        get: (value: string | IncomingMessage) =>
          typeof value === 'string' ? (bits.get(mountOf(value)) ?? null) : this.#match(bits, value),
        set: (value: string, handlers: number) => bits.set(mountOf(value), handlers),
      }
    }
    return {
      name: this.#name,
      storage,
      deriveConstraint: (request: unknown) => request,
      validate: () => {},
    } as Strategy
  }

  #match(candidates: ReadonlyMap<Mount, number>, request: IncomingMessage): number {
    let matches = 0
    for (const [mount, bits] of candidates) {
      const door = mount.door(request.method as string) as Door
      if (this.#admits(door, this.#versionOf(request, mount))) matches |= bits
    }
    if (matches === 0) this.#passedOn.add(request)
    return matches
  }

  #admits(door: Door, served: Served | undefined): boolean {
    if (served) {
      const open = openAt(door, served.stage)
      if (open) return open === door
      if (
        this.#fallsThrough(door, served.stage) ||
        (!this.#negotiation.isOver(served.notice) && this.#unversionedAt(door, overlap))
      )
        return false
    } else if (!this.#negotiation.late && this.#unversionedAt(door, (a, b) => routingKey(a) === routingKey(b)))
      return false
    // Some door must take the request: to find its version, or to refuse it with the headers that caches need.
    return door === (door.neighbours.find(({ handler }) => !handler.route.gone) ?? door.neighbours[0])
  }

  #fallsThrough(door: Door, stage: number): boolean {
    const others = cached(this.#overlapping, door, () =>
      this.doors.filter((other) => other.method === door.method && overlap(other.mount.url, door.mount.url)),
    )
    return others.some((other) => other.opensAt(stage))
  }

  #unversionedAt({ method, mount }: Door, matches: (a: string, b: string) => boolean): boolean {
    const wanted = method === 'HEAD' ? 'GET' : method
    return this.#unversioned.some((route) => [route.method].flat().includes(wanted) && matches(route.url, mount.url))
  }

  #versionOf(request: IncomingMessage, mount: Mount): Served | undefined {
    const negotiation = this.#negotiation
    try {
      return (negotiation.named(request, mount.versionPath) ?? (negotiation.late ? undefined : negotiation.fallback()))
        ?.served
    } catch {
      return undefined
    }
  }
}

/** The door at this address that answers at a stage. A HEAD route of the app's own goes before Fastify's. */
export function openAt(door: Door, stage: number): Door | undefined {
  if (door.neighbours.length === 1) return door.opensAt(stage) ? door : undefined
  const open = door.neighbours.filter((each) => each.opensAt(stage))
  return open.find((each) => !each.automatic) ?? open[0]
}

function addressOf({ method, mount }: Door): string {
  return `${method} ${routingKey(mount.url)} ${mount.constraints}`
}
