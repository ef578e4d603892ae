import { partSchema } from '../../history/messages/styles.js'
import { parameterNames, withParameters } from '../../history/routes/paths.js'
import type { Speller } from '../../history/routes/speller.js'
import { changesUrls } from '../../history/routes/urls.js'
import type { Stages } from '../../history/steps/steps.js'
import { spellNow } from '../../migration/marked/route-urls.js'
import { fieldsOf, membersOf, schemasUnder } from '../../schema/inspect.js'
import type { Endpoint } from '../routing/endpoint.js'
import { editQuery } from './query.js'
import { patternOf } from './routes/path.js'

const MOST = 8
/** The first comes out whole, whether a converter divides by 60, 100 or 1,000. */
const NUMBERS = [3000, 2]

/** A few real URLs that are spelled differently at the end of a way, and come back from there as they were. */
export function exampleUrls(speller: Speller, endpoints: readonly Endpoint[], way: Stages): string[] {
  const examples: string[] = []
  for (const endpoint of endpoints.filter((each) => each.method === 'GET' && each.answersAt(way.from))) {
    if (examples.length < MOST) examples.push(...examplesOf(endpoint, speller, way))
  }
  return examples.slice(0, MOST)
}

function examplesOf(endpoint: Endpoint, speller: Speller, { from, to }: Stages): string[] {
  const migration = endpoint.handler.migration()
  const { route } = migration
  const { history } = migration.migrations
  const crossed = migration.crossed(Math.min(from, to), Math.max(from, to))
  if (!route.livesAt(to) || !crossed.some((index) => changesUrls(history, [route], index))) return []
  const context = { version: history.timeline.versionAt(Math.max(from, to)) }
  const differsIn = (part: RegExp, url: string): boolean => {
    try {
      const spelled = spellNow(speller, url, { from, to, context })
      const returns = spellNow(speller, spelled, { from: to, to: from, context })
      return part.exec(spelled)?.[0] !== part.exec(url)?.[0] && returns === url
    } catch {
      return false
    }
  }
  const inLead = parameterNames(endpoint.route.lead)
  const textOf = (name: string): string => (inLead.includes(name) ? history.timeline.versionAt(from) : '1')
  const path = withParameters(patternOf(endpoint, from), textOf) as string
  const lookup = history.shapes.lookupAt(from)
  const fields = fieldsOf(partSchema(route.shapes.at(from), 'querystring', lookup), lookup)
  const withQuery = [...fields].flatMap(([name, { schema }]) => {
    const members = [schema, ...schemasUnder([schema], 0, lookup)].flatMap((each) => membersOf(each, lookup))
    const urls = [...members, ...NUMBERS].map((value) => `${path}?${editQuery('', new Map(), [{ name, value }])}`)
    return urls.find((url) => differsIn(/\?[^&]*/, url)) ?? []
  })
  return [...(differsIn(/^[^?]*/, path) ? [path] : []), ...withQuery]
}
