import type { Journey } from '../../history/routes/speller.js'
import { own } from '../../schema/schema.js'
import type { Fields } from '../../versions/instruction.js'
import type { Timeline } from '../../versions/timeline.js'
import type { Negotiation, Served } from '../version/negotiation.js'
import { hasRelation } from './journey.js'
import { editQuery } from './query.js'
import type { Located } from './routes/locator.js'
import type { Parameters } from './values/reading.js'

/** Relations that are about other versions, and so keep the one that they name. */
const TO_OTHER_VERSIONS = ['successor-version', 'predecessor-version', 'latest-version', 'alternate']

/** The version that a link names itself, where the app reads versions from the path or the query. */
export class NamedVersion {
  readonly inPath: string | undefined
  readonly inQuery: string | undefined
  readonly #negotiation: Negotiation
  readonly #timeline: Timeline

  constructor(negotiation: Negotiation, timeline: Timeline) {
    this.#negotiation = negotiation
    this.#timeline = timeline
    this.inPath = negotiation.sources.find(({ kind }) => kind === 'path')?.name
    this.inQuery = negotiation.sources.find(({ kind }) => kind === 'query')?.name
  }

  /** `false` if what stands in the version's place is none, so that the link is not the API's. */
  read({ params, parse, reference }: Located): Served | undefined | false {
    if (!this.#negotiation.readsUrl) return undefined
    try {
      return this.#negotiation.named({ headers: {}, params, query: parse(reference.query) })?.served
    } catch {
      return false
    }
  }

  /** Whether a response means to lead its client to another version. Naming the newest is only a way to say head. */
  isMeant(named: Served, { source }: Located, journey: Journey): boolean {
    if (!source || named.version === journey.context.version) return false
    const isNewest = named.stage === 0 || named.declared === this.#timeline.latest
    return !isNewest || hasRelation(journey, ...TO_OTHER_VERSIONS)
  }

  /** Makes a link name the version that it has been spelled for. */
  write(values: Parameters, named: Served | undefined, { source, parse }: Located, journey: Journey): Parameters {
    const { from, to, context } = journey
    if (from > to) {
      const version = to === 0 ? undefined : this.#timeline.versionAt(to)
      return named ? this.#replace(values, version ?? this.#timeline.latest.value, version) : values
    }
    if (!this.#negotiation.readsUrl || named?.version === context.version) return values
    const sent = source && parse(source.query)
    // The client's own text stays right for it, whether that is an alias or a date between two versions.
    const textOf = (written: unknown, name = ''): string => {
      const text = own(Object(written) as Fields, name)
      return typeof text === 'string' ? text : context.version
    }
    const inQuery = textOf(sent, this.inQuery)
    if (named) return this.#replace(values, textOf(source?.request.params, this.inPath), inQuery)
    if (this.inQuery === undefined || !this.#isNeeded(to, sent)) return values
    return { ...values, query: editQuery(values.query, new Map(), [{ name: this.inQuery, value: inQuery }]) }
  }

  /** Whether a client needs its version in a link's query. `sent` is the query of its request. */
  #isNeeded(stage: number, sent: Fields | undefined): boolean {
    const negotiation = this.#negotiation
    if (stage === 0 && negotiation.fallback()?.served.stage === 0) return false
    return sent
      ? own(sent, this.inQuery ?? '') !== undefined
      : negotiation.sources.every(({ kind }) => kind === 'query')
  }

  #replace({ params, query }: Parameters, inPath: string, inQuery: string | undefined): Parameters {
    const { inPath: param, inQuery: name } = this
    return {
      params: param === undefined ? params : { ...params, [param]: inPath },
      query: name === undefined ? query : editQuery(query, new Map([[name, [{ name, value: inQuery }]]])),
    }
  }
}
