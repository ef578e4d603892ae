import { once } from '../../cached.js'
import { referenceOf, referTo } from '../../schema/inspect.js'
import { defaultName } from '../../schema/library.js'
import { isUnnamedCopy } from '../../schema/markers/derived.js'
import type { Schema } from '../../schema/schema.js'
import { childrenOf, reachable } from '../../schema/walk.js'
import { didYouMean } from '../../suggest.js'
import type { Instruction, Path, RequestPart } from '../../versions/instruction.js'
import { quote } from '../edit/editor.js'
import { mentionsOf } from '../owners.js'
import { keysOf, type Route } from '../routes/route.js'
import type { Shapes } from '../shapes.js'
import { fieldsIn } from './comparison.js'

/** A named schema, or a part of a route. */
export type Host = { schema: string } | { route: Route; part: RequestPart | 'response'; status?: string }

/** Where head has a marked copy. One with an `$id` is its own host. */
export interface CopyPlace {
  id: string
  host: Host
  /** As an instruction would write it: lists, records and unions are stepped through. */
  path: Path
}

/** The schemas that `derivedFrom` marks. Each has an id here, though its user may have given it none. */
export class Copies {
  /** For each instruction, the copies that follow it, and what it says of each. Their steps are under their ids. */
  readonly followers = new Map<Instruction, Map<string, Instruction>>()
  readonly places: () => CopyPlace[] = once(() => this.#findPlaces())
  readonly #shapes: Shapes
  readonly #routes: readonly Route[]

  constructor(shapes: Shapes, routes: readonly Route[] = []) {
    this.#shapes = shapes
    this.#routes = routes
  }

  ids(): string[] {
    return [...this.#shapes.library.sources.keys()]
  }

  /** What a schema's marker names. Empty when it is no copy. */
  directSourcesOf(id: string): readonly string[] {
    return this.#shapes.library.sources.get(id) ?? []
  }

  /** The named schemas that a schema follows, also through other copies, the nearest first. */
  sourcesOf(id: string): string[] {
    return [...this.ancestorsOf(id)].filter((each) => !isUnnamedCopy(each))
  }

  /** An instruction's schema, and those of its copies that follow the instruction. */
  reachedThrough(instruction: Instruction, id: string): string[] {
    const followers = [...(this.followers.get(instruction)?.keys() ?? [])]
    const { library } = this.#shapes
    const leadsTo = (copy: string): boolean => this.#shapes.reach(this.ancestorsOf(copy)).has(library.original(id))
    return [id, ...followers.filter(leadsTo)]
  }

  /** The copies with no name that some schemas or parts hold in any version, short of the named schemas inside them. */
  unnamedIn(keys: readonly string[]): string[] {
    const inner = (key: string): string[] =>
      (this.#shapes.of(key)?.values ?? []).flatMap((node) => [...mentionsOf(node)].filter(isUnnamedCopy))
    return [...reachable(keys.flatMap(inner), inner)]
  }

  /** For messages, such as `the copy of User in the body of PATCH /users/:id`. */
  nameOf(id: string, write: (name: string) => string = String): string {
    if (!isUnnamedCopy(id)) return write(id)
    const [source] = this.sourcesOf(id)
    const what = source === undefined ? 'marked value' : `copy of ${write(defaultName(source))}`
    const place = this.places().find((each) => each.id === id)
    if (!place) return `a ${what}`
    const { host, path } = place
    const where =
      'schema' in host
        ? write(host.schema)
        : `the ${`${host.status ?? ''} ${host.part}`.trim()} of ${write(host.route.labelAt(0))}`
    return `the ${what} in ${path.length === 0 ? '' : `${write(path.join('.'))} of `}${where}`
  }

  /** What is wrong with the markers of some schemas, and with those of their sources. */
  problems(ids: Iterable<string> = this.ids()): string[] {
    const { library } = this.#shapes
    const lookup = this.#shapes.lookupAt(0)
    return [...reachable(ids, (id) => this.directSourcesOf(id))].flatMap((id) =>
      this.directSourcesOf(id).flatMap((source) => {
        const start = `derivedFrom: ${this.nameOf(id)}`
        if (!library.get(source)) {
          const hint =
            didYouMean(source, library.ids()) || " Pass the schema itself, or list it in the bundle's schemas."
          return `${start} has the source ${quote(source)}, and no schema has that $id.${hint}`
        }
        if (this.ancestorsOf(id).has(id)) return `${start} is among its own sources. Take one marker out of the circle.`
        const [ours, theirs] = [id, source].map((each) => [...fieldsIn(referTo(each), lookup).keys()])
        if (theirs?.length === 0 || theirs?.some((name) => ours?.includes(name))) return []
        return `${start} has none of the fields of ${this.nameOf(source)}. Mark the object that has them, not one around it.`
      }),
    )
  }

  /** Its sources, theirs, and so on, named or not. */
  ancestorsOf(id: string): Set<string> {
    return reachable(this.directSourcesOf(id), (each) => this.directSourcesOf(each))
  }

  #findPlaces(): CopyPlace[] {
    if (!this.#shapes.library.keys().some(isUnnamedCopy)) return []
    const lookup = this.#shapes.lookupAt(0)
    const search = (node: Schema, host: Host, path: Path, around: readonly string[] = []): CopyPlace[] => {
      const id = referenceOf(node)
      const isCopy = id !== undefined && isUnnamedCopy(id) && !around.includes(id)
      const here = isCopy ? [{ id, host, path }, ...search(lookup(id) ?? {}, host, path, [...around, id])] : []
      const paths = new Map(Object.entries(node.properties ?? {}).map(([name, field]) => [field, [...path, name]]))
      return [...here, ...childrenOf(node).flatMap((child) => search(child, host, paths.get(child) ?? path, around))]
    }
    const inRoutes = this.#routes.flatMap((route) => {
      const { request, response } = route.shapes.at(0)
      const hosts = [
        ...Object.entries(request).map(([part, media]) => ({ media, host: { route, part: part as RequestPart } })),
        ...Object.entries(response).map(([status, media]) => ({
          media,
          host: { route, part: 'response' as const, status },
        })),
      ]
      return hosts.flatMap(({ media, host }) => keysOf({ media }).flatMap((key) => search(lookup(key) ?? {}, host, [])))
    })
    const inSchemas = this.#shapes.library.ids().flatMap((id) => {
      const host = { schema: id }
      return [
        ...(this.directSourcesOf(id).length > 0 ? [{ id, host, path: [] }] : []),
        ...search(lookup(id) ?? {}, host, []),
      ]
    })
    return [...inRoutes, ...inSchemas]
  }
}
