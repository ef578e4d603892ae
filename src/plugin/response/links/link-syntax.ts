import { after, inTurn, type Maybe } from '../../../migration/maybe.js'

/** RFC 8288: a target in angle brackets and its parameters, whose quoted values may hold any sign. Or anything else. */
const MEMBER = /,(?:(\s*)<([^<>]*)>)?((?:"(?:[^"\\]|\\.)*"?|[^",])*)/gs
const PARAMETER = /;\s*([^\s;=]+)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s;]*)))?/gs

/** What to write for a link's target. Nothing takes the link out. */
export type MapTarget = (url: string, relations: string[]) => Maybe<string | undefined>

/** Rewrites the targets in a `Link` header, and no other byte. The parsers on npm write a header anew. */
export function mapLinks(header: string, map: MapTarget): Maybe<string | undefined> {
  const members = membersOf(header)
  const kept: string[] = []
  const mapMember = ([, space, url, rest = '']: RegExpExecArray): Maybe<undefined> =>
    url === undefined
      ? void kept.push(rest)
      : after(map(url, relationsIn(rest)), (target) => {
          if (target !== undefined) kept.push(`${space}<${target}>${rest}`)
          return undefined
        })
  return after(inTurn(members, mapMember), () =>
    kept.length < members.length ? kept.join().trim() || undefined : kept.join(),
  )
}

export function targetsIn(header: string): string[] {
  return membersOf(header).flatMap(([, , url]) => url ?? [])
}

function membersOf(header: string): RegExpExecArray[] {
  return [...`,${header}`.matchAll(MEMBER)]
}

function relationsIn(parameters: string): string[] {
  const [, , quoted, bare] = [...parameters.matchAll(PARAMETER)].find(([, name]) => name?.toLowerCase() === 'rel') ?? []
  return (quoted ?? bare ?? '').toLowerCase().split(/\s+/)
}
