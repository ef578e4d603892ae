import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { Journey } from '../../../history/routes/speller.js'
import { own } from '../../../schema/schema.js'
import type { Fields } from '../../../versions/instruction.js'
import type { Handler } from '../../plans/handler.js'
import type { Endpoint } from '../../routing/endpoint.js'
import { stateOf } from '../../routing/request-state.js'
import { requestOf } from '../journey.js'
import { sameInQuery } from '../query.js'
import { hostOf, pathFrom, type Reference, readReference } from '../reference.js'
import { Origins, type Server } from './origins.js'
import { patternOf, writePath } from './path.js'
import { type Address, type Found, RouteFinder, routerOption } from './route-finder.js'

/** The request that a link is part of the answer to. */
export interface Source extends Reference {
  request: FastifyRequest
  handler: Handler | undefined
  /** Its path in head. */
  headPath: string
}

/** The route that a link means. */
interface Target extends Found {
  /** The stage whose path the link has. */
  stage: number
  /** What the other version has for that method and path, if it is not this route. */
  rival?: Found
}

/** A link that leads to a route. */
export interface Located extends Target {
  reference: Reference
  source: Source | undefined
  /** What a proxy takes off its path. */
  prefix: string
  address: Address
  /** Whether its path is the request's own or one below it, which head spells in another way. */
  continuesRequest: boolean
}

/** Finds the route that a link leads to, and that route's path in another version. */
export class Locator {
  readonly #finder: RouteFinder
  readonly #origins: Origins
  readonly #semicolon: boolean

  constructor(app: FastifyInstance, endpoints: readonly Endpoint[], servers: readonly Server[]) {
    this.#finder = new RouteFinder(app, endpoints)
    this.#origins = new Origins(servers, endpoints)
    this.#semicolon = routerOption(app, 'useSemicolonDelimiter') === true
  }

  locate(url: string, journey: Journey): Located | undefined {
    const request = requestOf(journey.context)
    const reference = readReference(url, this.#semicolon)
    if (!reference || (reference.origin !== '' && !this.#origins.isOurs(reference.origin, request))) return undefined
    const source = this.#sourceOf(journey)
    const host = reference.origin === '' ? request?.host : hostOf(reference.origin)
    // A handler means a relative path from where head has its route.
    const bases = reference.path === '' ? [source?.path] : [source?.headPath, source?.path]
    for (const whole of new Set(bases.flatMap((base) => pathFrom(reference, base) ?? []))) {
      for (const prefix of this.#origins.prefixes.filter((each) => whole.startsWith(`${each}/`))) {
        const address = { path: whole.slice(prefix.length), host, method: journey.method ?? 'GET' }
        const continuesRequest = continues(address.path, source)
        const isSpelled = continuesRequest || journey.isRepeat || isConverted(reference, journey)
        const target = this.#targetOf(address, journey, isSpelled)
        if (target) return { ...target, reference, source, prefix, address, continuesRequest }
      }
    }
    return undefined
  }

  /** The link's path at a stage, with the bytes that it has if that changes nothing. Nothing if none leads there. */
  pathAt(to: number, params: Fields, link: Located): string | undefined {
    const { reference, source, prefix, address, endpoint } = link
    const pattern = patternOf(endpoint, to)
    const isSame = pattern === patternOf(endpoint, link.stage) && sameValues(params, link.params)
    const path = isSame ? address.path : writePath(pattern, params, address.path)
    if (path === undefined) return undefined
    const { method } = endpoint.handler.route.addresses.at(to)
    if (!isSame && this.#finder.find({ ...address, path, method }, to)?.endpoint.handler !== endpoint.handler)
      return undefined
    return prefix + path === pathFrom(reference, source?.path) ? reference.path : prefix + path
  }

  /** Both versions can have a route at one path, when one route has taken the address that another left. */
  #targetOf(address: Address, { from, to, beforeConverter }: Journey, isSpelled: boolean): Target | undefined {
    const [here, there] = [this.#finder.find(address, from), this.#finder.find(address, to)]
    const rival = here?.endpoint.handler === there?.endpoint.handler ? undefined : there
    // A wildcard that both versions have matches the other's own paths too.
    const staysPut = ({ endpoint }: Found): boolean =>
      endpoint.handler.route.livesAt(to) && patternOf(endpoint, to) === patternOf(endpoint, from)
    if (there && (!here || isSpelled || (rival && staysPut(here)))) return { ...there, stage: to }
    if (here)
      return { ...here, stage: from, rival: rival?.endpoint.method === here.endpoint.method ? rival : undefined }
    // A converter that was written for one move leaves the path of a version in between.
    for (let stage = to - 1; beforeConverter && stage > from; stage--) {
      const between = this.#finder.find(address, stage)
      if (between) return { ...between, stage }
    }
    return undefined
  }

  #sourceOf({ from, to, context }: Journey): Source | undefined {
    const request = from <= to ? requestOf(context) : undefined
    const state = request && stateOf(request)
    const reference = request && state && readReference(request.url, this.#semicolon)
    if (!reference) return undefined
    const { path } = reference
    const source = { ...reference, request, handler: state.endpoint?.handler, headPath: path }
    const found = state.plan?.stage
      ? this.#finder.find({ path, host: request.host, method: request.method }, to)
      : undefined
    if (!found || found.endpoint.handler !== source.handler) return source
    const [pattern, params] = [patternOf(found.endpoint, 0), request.params as Fields]
    const isSame = pattern === patternOf(found.endpoint, to) && sameValues(found.params, params)
    return isSame ? source : { ...source, headPath: writePath(pattern, params, path) ?? path }
  }
}

function continues(path: string, source: Source | undefined): boolean {
  if (!source || source.headPath === source.path) return false
  return path === source.path || (source.path !== '/' && path.startsWith(source.path.replace(/\/?$/, '/')))
}

function isConverted({ path }: Reference, { beforeConverter }: Journey): boolean {
  return beforeConverter?.every((url) => readReference(url, false)?.path !== path) ?? false
}

function sameValues(a: Fields, b: Fields): boolean {
  return Object.keys(a).every((name) => sameInQuery(a[name], own(b, name)))
}
