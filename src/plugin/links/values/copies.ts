import type { Journey } from '../../../history/routes/speller.js'
import { own } from '../../../schema/schema.js'
import type { Fields } from '../../../versions/instruction.js'
import { hasRelation } from '../journey.js'
import { pick, sameInQuery } from '../query.js'
import { readReference } from '../reference.js'
import type { Located } from '../routes/locator.js'
import type { UrlMigration } from './url-migration.js'

/** What a link has of the client's own. Only so can a name that each version has in its own meaning be told apart. */
export interface Copy {
  /** The link's parameters that are the client's. */
  copied: Fields
  /** The request's query as the client wrote it, and so as `request.url` has it. */
  sent: Fields
  /** That query as the handler got it, in head. */
  received: Fields
}

/** Finds the parameters that a handler took into a link from `request.url`, or that a converter wrote. */
export function copyIn(
  { reference, source, endpoint, parse }: Located,
  journey: Journey,
  way: UrlMigration,
): Copy | undefined {
  const link = parse(reference.query)
  if (journey.isRepeat) {
    const { names } = way.reader('query', journey.to === way.newer ? way.newer : way.older)
    const sent = source ? parse(source.query) : {}
    return { copied: pick(link, (name) => names.has(name) || Object.hasOwn(sent, name)), sent: {}, received: {} }
  }
  if (!source) return undefined
  const isSame = (name: string, other: Fields): boolean => sameInQuery(own(link, name), own(other, name))
  if (journey.beforeConverter) {
    const before = journey.beforeConverter.map((url) => parse(readReference(url, false)?.query ?? ''))
    return { copied: pick(link, (name) => !before.some((each) => isSame(name, each))), sent: {}, received: {} }
  }
  const [sent, received] = [parse(source.query), { ...(source.request.query as Fields) }]
  if (hasRelation(journey, 'self', 'canonical') && reference.query === source.query)
    return { copied: sent, sent, received }

  const migrated = Object.keys(sent).filter((name) => !sameInQuery(sent[name], own(received, name)))
  // Where one version counts pages from 0 and the other from 1, head's next page has the number that the client sent.
  const isNeighbour = (name: string): boolean =>
    !sameInQuery(sent[name], own(received, name)) &&
    Math.abs(Number(own(link, name)) - Number(own(received, name))) === 1
  const copied = pick(sent, (name) => isSame(name, sent) && !isNeighbour(name))
  const asSent = migrated.filter((name) => Object.hasOwn(copied, name)).length
  const asReceived = migrated.filter((name) => !Object.hasOwn(link, name) || isSame(name, received)).length
  // A route that declares no query can only pass one on, as a redirect from an alias does.
  const passesOn = source.handler?.route.shapes.at(0).request.querystring === undefined
  const isLikely =
    (source.handler === endpoint.handler || passesOn) &&
    Object.keys(received).every((name) => Object.hasOwn(sent, name) || !Object.hasOwn(link, name))
  return (asSent + asReceived > 0 ? asSent > asReceived : isLikely) ? { copied, sent, received } : undefined
}
