import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { Media } from '../../history/route.js'
import type { Plan } from '../plans/plan.js'
import { mediaTypeOf } from '../response/media-type.js'
import { vendorType } from '../version/accept.js'
import type { VersionSource } from '../version/sources.js'
import { hasOwnParser, watchParsers } from './own-parsers.js'

const JSON_TYPE = 'application/json'

/** Prepares a request, once it has its plan, so that a body in the vendor's type is parsed and validated as JSON. */
export type ReadVendorBody = (request: FastifyRequest, plan: Plan) => void

/** Nothing, unless a source has a vendor. */
export function vendorBodies(app: FastifyInstance, sources: readonly VersionSource[]): ReadVendorBody | undefined {
  const vendors = sources.filter(({ kind, name }) => kind === 'accept' && name !== '').map(({ name }) => name)
  if (vendors.length === 0) return undefined
  const vendorTypeOf = (request: FastifyRequest): string | undefined => {
    const type = mediaTypeOf(request.headers['content-type'])
    return vendors.some((vendor) => vendorType(type, vendor)?.isJson) ? type : undefined
  }
  watchParsers(app)
  keepParserOpen(app, vendorTypeOf)

  return (request, { migration, stage }) => {
    const sent = vendorTypeOf(request)
    if (sent === undefined) return
    const { shapes } = migration.route
    const declared = declaredType(shapes.at(stage).request.body ?? shapes.at(0).request.body, sent)
    if (declared === undefined) return
    const header = String(request.headers['content-type'])
    const isOwn = hasOwnParser(request.server, sent, header)
    if (!isOwn) request.raw.headers['content-type'] = header.replace(/^[^;]*/, JSON_TYPE)
    // Fastify picks the body's schema by this, and validates nothing where it finds none.
    if (declared !== '') Object.defineProperty(request, 'mediaType', { value: declared, configurable: true })
  }
}

/** The type whose schema the body must fit: `''` where one serves them all, and nothing where the route takes no JSON. */
function declaredType(body: Media | undefined, sent: string): string | undefined {
  if (!body?.declared) return ''
  const types = Object.keys(body.schemas)
  return [sent, JSON_TYPE].find((type) => types.includes(type)) ?? types.find((type) => type.endsWith('+json'))
}

/** Fastify settles on a parser when `request.mediaType` is first read, which an `onRequest` hook may do. */
function keepParserOpen(app: FastifyInstance, vendorTypeOf: (request: FastifyRequest) => string | undefined): void {
  function getter(this: FastifyRequest): string | undefined {
    let holder: object = this
    while (Object.getOwnPropertyDescriptor(holder, 'mediaType')?.get !== getter) holder = Object.getPrototypeOf(holder)
    return vendorTypeOf(this) ?? Reflect.get(Object.getPrototypeOf(holder), 'mediaType', this)
  }
  app.decorateRequest('mediaType', { getter })
}
