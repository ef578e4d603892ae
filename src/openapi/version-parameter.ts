import type { VersionedApi } from '../plugin/api.js'
import type { VersionSource } from '../plugin/version/sources.js'
import { isRecord, mapValues } from '../schema/schema.js'

type Node = Record<string, unknown>

/** Tells what names the version from what the API itself takes, for whoever compares two versions. */
const MARK = { 'x-api-version': true }

const WITHOUT_IT = ' A request that names none may be answered in another version than this document describes.'

/** The media type that asks for a version. */
export function acceptFor({ name: vendor }: VersionSource, version: string): string {
  return vendor === '' ? `application/json; version=${version}` : `application/vnd.${vendor}.${version}+json`
}

/** The `Accept` source, when a client has no parameter to use instead. */
export function soleAccept(sources: readonly VersionSource[]): VersionSource | undefined {
  return sources.some(isParameter) ? undefined : sources.find((source) => source.kind === 'accept')
}

/** Returns a function that makes an operation name its version, so that a client built from it gets that version. */
export function versionMarker(
  { negotiation: { sources, hasDefault }, options: { from } }: VersionedApi,
  version: string,
): (operation: Node) => Node {
  const required = !hasDefault && [from].flat().filter((source) => !isInPath(source)).length === 1
  const ours = sources.filter(isParameter).map(({ kind, name, title, description }) => ({
    in: kind,
    name,
    description: description ?? `The version of the API that answers.${hasDefault ? WITHOUT_IT : ''}`,
    required,
    schema: { type: 'string', title, enum: [version], default: version },
    ...MARK,
  }))
  const accept = sources.find(({ echo }) => echo) ?? soleAccept(sources)
  return (given) => {
    const operation = accept ? withMediaType(given, accept, version) : given
    if (ours.length === 0) return operation
    const { responses, ...rest } = operation
    const theirs = ((operation.parameters ?? []) as Node[]).filter(
      (each) => !ours.some((own) => isSameParameter(own, each)),
    )
    return { ...rest, parameters: [...theirs, ...ours], responses }
  }
}

/** OpenAPI ignores a parameter called `Accept`: clients take that header from the media types of the responses. */
function withMediaType(operation: Node, source: VersionSource, version: string): Node {
  const type = acceptFor(source, version)
  const responses = mapValues(operation.responses as Record<string, Node>, (response, status) => {
    const json = isRecord(response.content) && response.content['application/json']
    if (!(source.echo || status.startsWith('2')) || !isRecord(json)) return response
    return { ...response, content: { [type]: { ...json, ...MARK }, ...(response.content as Node) } }
  })
  return { ...operation, responses }
}

function isParameter({ kind }: VersionSource): boolean {
  return kind === 'header' || kind === 'query'
}

function isInPath(source: unknown): boolean {
  return isRecord(source) && source.kind === 'path'
}

export function isSameParameter(a: Node, b: Node): boolean {
  const nameOf = ({ name, in: place }: Node): unknown => (place === 'header' ? String(name).toLowerCase() : name)
  return a.in === b.in && nameOf(a) === nameOf(b)
}
