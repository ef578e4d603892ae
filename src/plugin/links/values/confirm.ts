import { after, type Maybe } from '../../../migration/maybe.js'
import { own } from '../../../schema/schema.js'
import type { ConverterContext, Fields } from '../../../versions/instruction.js'
import { sameInQuery, textsOf } from '../query.js'
import type { Parameters, Reading } from './reading.js'
import type { UrlValues } from './url-migration.js'

const INSTANT = /^\d{4}-\d\d-\d\dT/

/** Follows a link that has gone down as its client would, and throws unless the newer version gets what it said. */
export function confirm(reading: Reading, written: Parameters, context: ConverterContext): Maybe<void> {
  const { link, way, from, to, moving, values, invalid, namesAfter } = reading
  const refuse = (name: string | undefined): void => {
    if (name !== undefined) throw way.unfit(`this version has no way to say what ${JSON.stringify(name)} says`)
  }
  const older = way.reader('query', to)
  const [params, query] = [
    way.reader('params', to).read(written.params),
    older.read(older.texts(written.query, link.parse)),
  ]
  const inPath = link.isPathSpelled || invalid.params.length > 0 ? [] : Object.keys(link.params)
  const inQuery = [...moving].filter(
    (name) => !invalid.query.includes(name) && !(link.mayLoseNew && namesAfter(name).length === 0),
  )
  if (inPath.length + inQuery.length === 0) return undefined
  refuse(inQuery.find((name) => namesAfter(name).some((each) => query.invalid.includes(each))))
  if (inPath.length > 0) refuse(params.invalid[0])

  return after(way.up({ params: params.values, query: query.values }, context), (back) => {
    const lostOf = (key: keyof UrlValues, names: readonly string[]): string[] => {
      const newer = way.reader(key, from)
      const got = newer.read(back[key]).values
      // A name that no schema has, and that a converter takes away, was the client's.
      const counts = (name: string): boolean =>
        key === 'params' || newer.names.has(name) || own(got, name) !== undefined
      return names.filter(
        (name) => counts(name) && !meansSame(own(got, name), own(values[key], name)) && !way.mayLose(name),
      )
    }
    refuse(lostOf('params', inPath)[0])
    const lost = lostOf('query', inQuery)
    if (lost.length === 0) return undefined
    return after(way.down({ query: back.query }, context), (again) =>
      refuse(lost.find((name) => !wasSpelled(reading, name, query.values, back.query, again.query))),
    )
  })
}

/** A value may hold words of the client's, as `sort=-customer` does. Those come through, and come through again. */
function wasSpelled({ values, namesAfter }: Reading, name: string, sent: Fields, back: Fields, again: Fields): boolean {
  const wordsOf = (value: unknown): string[] => textsOf(value).flatMap((text) => text.split(','))
  const targets = namesAfter(name)
  const said = new Set([own(back, name), ...targets.map((each) => own(sent, each))].flatMap(wordsOf))
  return (
    targets.every((each) => sameInQuery(own(again, each), own(sent, each))) &&
    wordsOf(own(values.query, name)).every((word) => said.has(word))
  )
}

/** Equal but for the noise of floating point, and the way in which a time is written. */
function meansSame(a: unknown, b: unknown): boolean {
  if (typeof a === 'number' && typeof b === 'number') return Math.abs(a - b) <= Math.abs(a) * 2 * Number.EPSILON
  const areInstants = [a, b].every((each) => typeof each === 'string' && INSTANT.test(each))
  return sameInQuery(a, b) || (areInstants && Date.parse(String(a)) === Date.parse(String(b)))
}
