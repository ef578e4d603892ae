import type { FastifyReply } from 'fastify'
import type { Journey } from '../../../history/routes/speller.js'
import { after, inTurn, type Maybe, recover } from '../../../migration/maybe.js'
import { hasRelation } from '../../links/journey.js'
import type { Links } from '../../links/links.js'
import { migrationFailed } from '../../routing/failure.js'
import type { RequestState } from '../../routing/request-state.js'
import { isUnreadResponse, withoutHeaders } from '../web-response.js'
import { linkNamesOf } from './link-names.js'
import { type MapTarget, mapLinks } from './link-syntax.js'
import { leavesLinks, noteSpelled, spelledIn } from './spelled.js'

/** A client takes a list without these for a whole one. */
const PAGING = ['next', 'prev', 'previous']

/** Takes the links in a reply's headers to the client's version, each once. */
export class LinkHeaders {
  readonly #links: Links

  constructor(links: Links) {
    this.#links = links
  }

  /** Whether a reply may have links to spell. The usual one has not. */
  areIn(reply: FastifyReply, { served, endpoint }: RequestState, payload: unknown): boolean {
    if (!served || !this.#links.concerns(served.stage) || leavesLinks(reply)) return false
    for (const name of linkNamesOf(endpoint?.handler.route).keys()) if (reply.hasHeader(name)) return true
    return isUnreadResponse(payload)
  }

  /** Gives the payload to send. */
  spell(reply: FastifyReply, state: RequestState, payload: unknown): Maybe<unknown> {
    const names = [...linkNamesOf(state.endpoint?.handler.route)]
    let result = payload
    if (isUnreadResponse(payload)) {
      // Fastify would copy these over ours after the last hook.
      const taken = names.flatMap(([name]) => (payload.headers.has(name) ? name : []))
      for (const name of taken) reply.header(name, payload.headers.get(name))
      reply.code(payload.status)
      result = withoutHeaders(payload, taken, payload.status)
    }
    const done = inTurn(names, ([name, relation]) => rewrite(reply, name, relation, this.#speller(reply, state, name)))
    return after(done, () => result)
  }

  #speller(reply: FastifyReply, state: RequestState, name: string): MapTarget {
    const { request, statusCode } = reply
    const { urls, beforeConverter } = spelledIn(reply, name)
    const isRedirect = name === 'location' && statusCode >= 300 && statusCode < 400
    const method = isRedirect && statusCode >= 307 ? request.method : 'GET'
    // A redirect to the same resource in another version would else never end.
    const loops = (url: string): boolean =>
      isRedirect && method === request.method && url.replace(/^[^/]*\/\/[^/]*/, '') === request.url

    return (url, relations) => {
      if (urls.includes(url)) return url
      const journey: Journey = {
        from: 0,
        to: state.served?.stage ?? 0,
        context: state.context(request),
        method,
        relations,
      }
      const isPaging = hasRelation(journey, ...PAGING)
      // The client's request would lose them anyway, and `verify` cannot see the link to warn of a failure.
      journey.mayLoseNew = !isPaging
      if (!beforeConverter?.includes(url)) journey.beforeConverter = beforeConverter
      const failed = (error: unknown): string | undefined => {
        // The app has spelled it by hand, and knows best.
        if (journey.beforeConverter) return url
        const failure = migrationFailed('response', error, request, state)
        // What the handler did is done, so the client is told of it wherever the answer is true without the link.
        if (!isRedirect && !isPaging) return undefined
        reply.removeHeader(name)
        throw failure
      }
      return recover(() => after(this.#links.spell(url, journey), (result) => (loops(result) ? url : result)), failed)
    }
  }
}

function rewrite(reply: FastifyReply, name: string, relation: string | undefined, map: MapTarget): Maybe<undefined> {
  const header = reply.getHeader(name)
  if (header === undefined) return undefined
  const lines: string[] = []
  const mapLine = (line: string): Maybe<undefined> =>
    after(name === 'link' ? mapLinks(line, map) : map(line, relation ? [relation] : []), (result) => {
      if (result !== undefined) lines.push(result)
      return undefined
    })
  return after(inTurn([header].flat().map(String), mapLine), () => {
    if (lines.length === 0) reply.removeHeader(name)
    else reply.header(name, Array.isArray(header) ? lines : lines[0])
    noteSpelled(reply, name, lines)
    return undefined
  })
}
