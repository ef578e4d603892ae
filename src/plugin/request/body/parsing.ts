import type { FastifyInstance, FastifyRequest } from 'fastify'
import { FORM_TYPE, isReadable, JSON_TYPE, type Media } from '../../../history/messages/media.js'
import { own } from '../../../schema/schema.js'
import type { Timeline } from '../../../versions/timeline.js'
import type { Plan } from '../../plans/plan.js'
import { mediaTypeOf } from '../../response/media-type.js'
import { vendorType } from '../../version/accept.js'
import type { VersionSource } from '../../version/sources.js'
import { readFormAsJson } from './form-as-json.js'
import { olderBodyTypes } from './older-types.js'
import { hasOwnParser, watchParsers } from './own-parsers.js'

/**
 * Prepares a request, once it has its plan, so that the app's JSON parser reads a body that no other would: one in the
 * vendor's type, or in a type that only older versions take.
 */
export type PrepareParsing = (request: FastifyRequest, plan: Plan) => void

/** Nothing, unless a source has a vendor or a change names such a type. */
export function bodyParsing(
  app: FastifyInstance,
  sources: readonly VersionSource[],
  { changes }: Timeline,
): PrepareParsing | undefined {
  const vendors = sources.filter(({ kind, name }) => kind === 'accept' && name !== '').map(({ name }) => name)
  const named = changes.flatMap((change) => change.instructions.flatMap(olderBodyTypes))
  const older = new Set(named.filter((type) => type !== JSON_TYPE && isReadable(type)))
  if (vendors.length + older.size === 0) return undefined
  const isVendors = (type: string): boolean => vendors.some((vendor) => vendorType(type, vendor)?.isJson)
  const openTypeOf = (request: FastifyRequest): string | undefined => {
    const type = mediaTypeOf(request.headers['content-type'])
    return older.has(type) || isVendors(type) ? type : undefined
  }
  watchParsers(app)
  keepParserOpen(app, openTypeOf)

  return (request, { migration, stage }) => {
    const sent = openTypeOf(request)
    if (sent === undefined) return
    const { shapes } = migration.route
    const [body, head] = [shapes.at(stage).request.body, shapes.at(0).request.body]
    const isOlder = own(body?.schemas, sent) && !own(head?.schemas, sent)
    const declared = isOlder ? sent : isVendors(sent) ? declaredType(body ?? head, sent) : undefined
    if (declared === undefined) return
    if (!hasOwnParser(request.server, sent, String(request.headers['content-type']))) {
      setContentType(request, JSON_TYPE)
      if (sent === FORM_TYPE) readFormAsJson(request)
    }
    if (declared !== '') setMediaType(request, declared)
  }
}

/** Gives a migrated body the type that head has for it. */
export function retype(request: FastifyRequest, mediaType: string): void {
  setContentType(request, mediaType)
  setMediaType(request, mediaType)
}

function setContentType({ raw: { headers } }: FastifyRequest, mediaType: string): void {
  headers['content-type'] = mediaType + (headers['content-type']?.replace(/^[^;]*/, '') ?? '')
}

/** Fastify picks the body's schema by this, and validates nothing where it finds none. */
function setMediaType(request: FastifyRequest, value: string): void {
  Object.defineProperty(request, 'mediaType', { value, configurable: true })
}

/** The type whose schema the body must fit: `''` where one serves them all, and nothing where the route takes no JSON. */
function declaredType(body: Media | undefined, sent: string): string | undefined {
  if (!body?.declared) return ''
  const types = Object.keys(body.schemas)
  return [sent, JSON_TYPE].find((type) => types.includes(type)) ?? types.find((type) => type.endsWith('+json'))
}

/** Fastify settles on a parser when `request.mediaType` is first read, which an `onRequest` hook may do. */
function keepParserOpen(app: FastifyInstance, openTypeOf: (request: FastifyRequest) => string | undefined): void {
  function getter(this: FastifyRequest): string | undefined {
    let holder: object = this
    while (Object.getOwnPropertyDescriptor(holder, 'mediaType')?.get !== getter) holder = Object.getPrototypeOf(holder)
    return openTypeOf(this) ?? Reflect.get(Object.getPrototypeOf(holder), 'mediaType', this)
  }
  app.decorateRequest('mediaType', { getter })
}
