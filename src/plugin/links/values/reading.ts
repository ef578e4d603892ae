import type { Direction } from '../../../history/steps/steps.js'
import { own } from '../../../schema/schema.js'
import type { Fields } from '../../../versions/instruction.js'
import { pick } from '../query.js'
import type { Copy } from './copies.js'
import type { UrlMigration, UrlValues } from './url-migration.js'

/** The parameters of a link. */
export interface Parameters {
  params: Fields
  query: string
}

export interface Link extends Parameters {
  /** Whether the path is already that of the other version. */
  isPathSpelled: boolean
  /** Whether it may have been put together from head's parts and the request's, or be half converted by hand. */
  mayBeMixed: boolean
  mayLoseNew?: boolean
  parse(query: string): Fields
  copy: Copy | undefined
}

/** A link on its way, with its parameters sorted into those that move and those that are already the other version's. */
export interface Reading {
  link: Link
  way: UrlMigration
  direction: Direction
  from: number
  to: number
  /** The query's parameters that stay as they are. */
  kept: Fields
  /** The names of the others. */
  moving: ReadonlySet<string>
  /** What moves, with types and defaults. */
  values: UrlValues
  /** What was wrong before it moved, and so is no version's fault. */
  invalid: Record<keyof UrlValues, string[]>
  /** The names that a query parameter's value ends up under. */
  namesAfter(name: string): string[]
}

export function readLink(link: Link, way: UrlMigration, direction: Direction): Reading {
  const [from, to] = direction === 'down' ? [way.newer, way.older] : [way.older, way.newer]
  const [source, target] = [way.reader('query', from), way.reader('query', to)]
  const [texts, others] = [source.texts(link.query, link.parse), target.texts(link.query, link.parse)]
  const [here, there] = [source.read(texts).invalid, target.read(others).invalid]
  const isTargets = (name: string): boolean => target.names.has(name) && !there.includes(name)
  const isOnlyTargets = (name: string): boolean =>
    target.names.has(name) && (!source.names.has(name) || (isTargets(name) && here.includes(name)))
  const names = Object.keys(texts)
  // Where only the other version could have written the link, a name that both have is meant in its way too.
  const isSpelled =
    !link.mayBeMixed &&
    (link.isPathSpelled || names.some(isOnlyTargets)) &&
    names.every((name) => isTargets(name) || !source.names.has(name))
  const kept = pick(texts, (name) => isSpelled || isOnlyTargets(name) || own(link.copy?.copied, name) !== undefined)
  const moving = new Set(names.filter((name) => !Object.hasOwn(kept, name)))
  const params = way.reader('params', from).read(link.params)
  const query = source.read(pick(texts, (name) => moving.has(name)))
  return {
    ...{ link, way, direction, from, to, kept, moving },
    values: { params: params.values, query: query.values },
    invalid: { params: params.invalid, query: query.invalid },
    namesAfter: (name) => way.namesAfter(name, direction),
  }
}
