import { after, type Maybe } from '../../../migration/maybe.js'
import { mapValues, own } from '../../../schema/schema.js'
import type { ConverterContext, Fields } from '../../../versions/instruction.js'
import { editQuery, pick, type Replacement, sameInQuery } from '../query.js'
import { confirm } from './confirm.js'
import type { Parameters, Reading } from './reading.js'
import type { UrlValues } from './url-migration.js'

/** A link's parameters in the other version. Throws if that has no way to say the same. */
export function moveValues(reading: Reading, context: ConverterContext): Maybe<Parameters> {
  const { link, way, direction, moving, values, namesAfter } = reading
  if (direction === 'up') return after(way.up(values, context), (moved) => write(reading, moved))
  // Where several fields were others, a converter needs them all, also those that the link leaves unsaid.
  const targets = new Set([...moving].flatMap(namesAfter))
  const unsaid = pick({ ...values.query, ...link.copy?.received }, (name) =>
    namesAfter(name).some((each) => targets.has(each)),
  )
  const query = { ...unsaid, ...pick(values.query, (name) => moving.has(name)) }
  return after(way.down({ params: link.isPathSpelled ? undefined : values.params, query }, context), (moved) => {
    const written = write(reading, moved)
    return after(confirm(reading, written, context), () => written)
  })
}

function write(reading: Reading, moved: UrlValues): Parameters {
  const { params, isPathSpelled } = reading.link
  const texts = new Map(Object.keys(params).map((name) => [reading.values.params[name], params[name]]))
  return {
    params: isPathSpelled ? params : mapValues(moved.params, (value) => texts.get(value) ?? value),
    query: writeQuery(reading, moved.query),
  }
}

function writeQuery(
  { link, way, direction, from, to, kept, moving, values, namesAfter }: Reading,
  moved: Fields,
): string {
  const [source, target] = [way.reader('query', from), way.reader('query', to)]
  // The handler may have set a name of head's over a parameter that means something else to the client.
  const isOverwritten = (name: string): boolean =>
    target.names.has(name) && moving.has(name) && !namesAfter(name).includes(name)
  const result = { ...pick(link.copy?.sent ?? {}, isOverwritten), ...moved }
  const anew = (name: string): Replacement => ({ name, value: result[name], delimiter: target.delimiterOf(name) })
  const replacements = new Map<string, Replacement[]>()
  for (const name of moving) {
    const targets = namesAfter(name).filter((each) => own(result, each) !== undefined)
    const keepsBytes = (each: string): boolean =>
      targets.length === 1 &&
      source.delimiterOf(name) === target.delimiterOf(each) &&
      sameInQuery(result[each], own(values.query, name))
    // What the handler has set goes before what it copied from the request.
    for (const each of targets) if (Object.hasOwn(kept, each)) replacements.set(each, [anew(each)])
    const free = targets.filter((each) => !Object.hasOwn(kept, each))
    replacements.set(
      name,
      free.map((each) => (keepsBytes(each) ? { name: each } : anew(each))),
    )
  }
  const placed = new Set([...Object.keys(kept), ...[...replacements.values()].flat().map(({ name }) => name)])
  const defaults = direction === 'up' ? target.read({}).values : {}
  const added = pick(result, (name) => !placed.has(name) && !sameInQuery(result[name], own(defaults, name)))
  return editQuery(link.query, replacements, Object.keys(added).map(anew))
}
