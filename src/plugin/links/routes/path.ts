import { withParameters } from '../../../history/routes/paths.js'
import { own } from '../../../schema/schema.js'
import type { Fields } from '../../../versions/instruction.js'
import type { Endpoint } from '../../routing/endpoint.js'
import { decoded } from '../reference.js'

/** The pattern that an endpoint's handler has at a stage, with the prefix that instructions leave out. */
export function patternOf({ route: { lead }, handler }: Endpoint, stage: number): string {
  return lead + handler.route.addresses.at(stage).path
}

/** A pattern with values, each encoded as it is in `original` if it occurs there. Nothing if one is missing. */
export function writePath(pattern: string, params: Fields, original: string): string | undefined {
  const segments = original.split('/')
  const spellings = new Map(segments.map((segment) => [decoded(segment), segment]))
  const write = (text: string): string => spellings.get(text) ?? encodeURIComponent(text)
  const writeRest = (text: string): string => {
    let start = segments.length
    for (let length = -1; length < text.length && start > 0; ) length += decoded(segments[--start] ?? '').length + 1
    const rest = segments.slice(start).join('/')
    return decoded(rest) === text ? rest : text.split('/').map(write).join('/')
  }
  const path = withParameters(pattern, (name) => {
    const value = own(params, name)
    return value === undefined ? undefined : (name === '*' ? writeRest : write)(String(value))
  })
  // A client would read two slashes as the start of a host, and take a segment of dots out.
  return path === undefined || /^\/\/|\/\.\.?(?:\/|$)/.test(path) ? undefined : path
}
