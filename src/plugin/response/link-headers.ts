import type { FastifyReply } from 'fastify'
import { cached } from '../../cached.js'
import { after, inTurn, type Maybe, recover } from '../../migration/maybe.js'
import { hasRelation, type Journey } from '../links/journey.js'
import { mapLinks, targetsIn } from '../links/link-header.js'
import type { Links } from '../links/links.js'
import { migrationFailed } from '../routing/failure.js'
import type { RequestState } from '../routing/request-state.js'
import { isUnreadResponse, withoutHeaders } from './web-response.js'

const NAMES = ['location', 'content-location', 'link']
/** A client takes a list without these for a whole one. */
const PAGING = ['next', 'prev', 'previous']

/** What is known of one header of a reply. */
interface Seen {
  /** The URLs that are in the client's version. */
  spelled: Set<string>
  /** The URLs that it had before the app's code last had the chance to rewrite them for this client. */
  before?: string[]
}

const seen = new WeakMap<FastifyReply, Map<string, Seen>>()
const left = new WeakSet<FastifyReply>()

function seenIn(reply: FastifyReply, name: string): Seen {
  const headers = cached(seen, reply, () => new Map())
  return cached(headers, name, () => ({ spelled: new Set() }))
}

/** Says that a reply's links are in the client's version. */
export function leaveLinks(reply: FastifyReply): void {
  left.add(reply)
}

/** Notes that a converter has changed a header, which may be one with links. */
export function noteConverted(reply: FastifyReply, name: string, before: unknown): void {
  if (NAMES.includes(name)) seenIn(reply, name).before = urlsIn(name, before)
}

export interface LinkHeaders {
  /** Whether a reply may have links to spell. The usual one has not. */
  areIn(reply: FastifyReply, state: RequestState, payload: unknown): boolean
  /** Takes the links in a reply's headers to the client's version, each once, and gives the payload to send. */
  spell(reply: FastifyReply, state: RequestState, payload: unknown): Maybe<unknown>
}

export function linkHeaders(links: Links): LinkHeaders {
  const spellOne = (
    reply: FastifyReply,
    state: RequestState,
    name: string,
    url: string,
    relations: string[],
  ): Maybe<string | undefined> => {
    const { request, statusCode } = reply
    const { spelled, before } = seenIn(reply, name)
    if (spelled.has(url)) return url
    const isRedirect = name === 'location' && statusCode >= 300 && statusCode < 400
    const journey: Journey = {
      from: 0,
      to: state.served?.stage ?? 0,
      context: state.context(request),
      method: isRedirect && statusCode >= 307 ? request.method : 'GET',
      relations: name === 'content-location' ? ['self'] : relations,
      beforeConverter: before?.includes(url) ? undefined : before,
    }
    const failed = (error: unknown): string | undefined => {
      // The app has spelled it by hand, and knows best.
      if (journey.beforeConverter) return url
      const failure = migrationFailed('response', error, request, state)
      // What the handler did is done, so the client is told of it wherever the answer is true without the link.
      if (!isRedirect && !hasRelation(journey, ...PAGING)) return undefined
      reply.removeHeader(name)
      throw failure
    }
    // A redirect to the same resource in another version would else never end.
    const loops = (result: string): boolean =>
      isRedirect && request.method === journey.method && result.replace(/^[^/]*\/\/[^/]*/, '') === request.url
    return recover(() => after(links.spell(url, journey), (result) => (loops(result) ? url : result)), failed)
  }

  const spellHeader = (reply: FastifyReply, state: RequestState, name: string): Maybe<undefined> => {
    const header = reply.getHeader(name)
    if (header === undefined) return undefined
    const lines: (string | undefined)[] = []
    const spell = (url: string, relations: string[] = []): Maybe<string | undefined> =>
      spellOne(reply, state, name, url, relations)
    const spellLine = (line: string): Maybe<undefined> =>
      after(name === 'link' ? mapLinks(line, spell) : spell(line), (result) => void lines.push(result))
    return after(inTurn([header].flat().map(String), spellLine), () => {
      const kept = lines.filter((line) => line !== undefined)
      if (String(kept) !== String(header)) reply.removeHeader(name)
      if (kept.length > 0 && !reply.hasHeader(name)) reply.header(name, Array.isArray(header) ? kept : kept[0])
      const urls = urlsIn(name, kept)
      Object.assign(seenIn(reply, name), { spelled: new Set(urls), before: undefined })
      return undefined
    })
  }

  const spell: LinkHeaders['spell'] = (reply, state, payload) => {
    let result = payload
    if (isUnreadResponse(payload)) {
      // Fastify would copy these over ours after the last hook.
      const names = NAMES.filter((name) => payload.headers.has(name))
      for (const name of names) reply.header(name, payload.headers.get(name))
      reply.code(payload.status)
      result = withoutHeaders(payload, names, payload.status)
    }
    return after(
      inTurn(NAMES, (name) => spellHeader(reply, state, name)),
      () => result,
    )
  }

  const areIn: LinkHeaders['areIn'] = (reply, { served }, payload) =>
    served !== undefined &&
    links.concerns(served.stage) &&
    (NAMES.some((name) => reply.hasHeader(name)) || isUnreadResponse(payload)) &&
    !left.has(reply)

  return { areIn, spell }
}

function urlsIn(name: string, header: unknown): string[] {
  const lines = [header ?? []].flat().map(String)
  return name === 'link' ? lines.flatMap(targetsIn) : lines
}
