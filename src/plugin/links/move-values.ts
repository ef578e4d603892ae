import type { Direction } from '../../history/steps.js'
import { after, type Maybe } from '../../migration/maybe.js'
import { mapValues, own } from '../../schema/schema.js'
import type { ConverterContext, Fields } from '../../versions/instruction.js'
import type { Copy } from './copies.js'
import { editQuery, pick, type Replacement, sameInQuery, textsOf } from './query.js'
import type { UrlMigration, UrlValues } from './url-migration.js'

/** The parameters of a link. */
export interface Parameters {
  params: Fields
  query: string
}

export interface Link extends Parameters {
  /** Whether the path is already that of the other version. */
  isPathSpelled: boolean
  parse(query: string): Fields
  copy: Copy | undefined
}

/** Takes a link's parameters to the other version, but for those that are already its own. */
export class ValueMover {
  readonly #way: UrlMigration
  readonly #direction: Direction
  readonly #link: Link
  readonly #context: ConverterContext
  readonly #from: number
  readonly #to: number
  /** The query's parameters that stay as they are. */
  readonly #kept: Fields
  /** The names of the others. */
  readonly #moving: string[]
  /** With types and defaults. */
  readonly #values: UrlValues
  /** What was wrong before it moved, and so is no version's fault. */
  readonly #invalid: Record<keyof UrlValues, string[]>

  constructor(way: UrlMigration, direction: Direction, link: Link, context: ConverterContext) {
    this.#way = way
    this.#direction = direction
    this.#link = link
    this.#context = context
    this.#from = direction === 'down' ? way.newer : way.older
    this.#to = direction === 'down' ? way.older : way.newer
    const [source, target] = [way.reader('query', this.#from), way.reader('query', this.#to)]
    const texts = link.parse(link.query)
    const [here, there] = [source.read(texts).invalid, target.read(texts).invalid]
    const isTargets = (name: string): boolean =>
      target.names.has(name) && (!source.names.has(name) || (here.includes(name) && !there.includes(name)))
    this.#kept = pick(texts, (name) => isTargets(name) || own(link.copy?.copied, name) !== undefined)
    const moving = pick(texts, (name) => !Object.hasOwn(this.#kept, name))
    const [params, query] = [way.reader('params', this.#from).read(link.params), source.read(moving)]
    this.#moving = Object.keys(moving)
    this.#values = { params: params.values, query: query.values }
    this.#invalid = { params: params.invalid, query: query.invalid }
  }

  /** Throws if the other version has no way to say the same. */
  move(): Maybe<Parameters> {
    const { params, query } = this.#values
    if (this.#direction === 'up') return after(this.#way.up(this.#values, this.#context), (moved) => this.#write(moved))
    // Where several fields were others, a converter needs them all, also those that the link leaves to a default.
    const targets = this.#moving.flatMap((name) => this.#namesAfter(name))
    const all = { ...query, ...this.#link.copy?.received, ...pick(query, (name) => this.#moving.includes(name)) }
    const isNeeded = (name: string): boolean =>
      this.#moving.includes(name) || this.#namesAfter(name).some((each) => targets.includes(each))
    const given = { params: this.#link.isPathSpelled ? undefined : params, query: pick(all, isNeeded) }
    return after(this.#way.down(given, this.#context), (moved) => {
      const written = this.#write(moved)
      return after(this.#confirm(written), () => written)
    })
  }

  #namesAfter(name: string): string[] {
    return this.#way.namesAfter(name, this.#direction)
  }

  #write(moved: Partial<UrlValues>): Parameters {
    const { params, query, isPathSpelled, copy } = this.#link
    const { names, read } = this.#way.reader('query', this.#to)
    // The handler may have set a name of head's over a parameter that means something else to the client.
    const isOverwritten = (name: string): boolean =>
      names.has(name) && this.#moving.includes(name) && !this.#namesAfter(name).includes(name)
    const result = { ...pick(copy?.sent ?? {}, isOverwritten), ...moved.query }
    const replacements = new Map<string, Replacement[]>()
    for (const name of this.#moving) {
      const isSame = (each: string): boolean => sameInQuery(own(result, each), own(this.#values.query, name))
      const targets = this.#namesAfter(name).filter((each) => own(result, each) !== undefined)
      const [taken, free] = [true, false].map((is) => targets.filter((each) => Object.hasOwn(this.#kept, each) === is))
      for (const each of taken ?? []) replacements.set(each, [{ name: each, value: result[each] }])
      const keepsBytes = targets.length === 1 && this.#moving.filter((other) => this.#shareName(name, other)).length < 2
      const replace = (each: string): Replacement =>
        keepsBytes && isSame(each) ? { name: each } : { name: each, value: result[each] }
      replacements.set(name, free?.map(replace) ?? [])
    }
    const placed = new Set([...Object.keys(this.#kept), ...[...replacements.values()].flat().map(({ name }) => name)])
    const defaults = this.#direction === 'up' ? read({}).values : {}
    const added = pick(result, (name) => !placed.has(name) && !sameInQuery(result[name], own(defaults, name)))
    const asWritten = (value: unknown): unknown =>
      params[Object.keys(params).find((name) => this.#values.params[name] === value) ?? ''] ?? value
    return {
      params: isPathSpelled ? params : mapValues(moved.params ?? {}, asWritten),
      query: editQuery(query, replacements, added),
    }
  }

  #shareName(a: string, b: string): boolean {
    return this.#namesAfter(a).some((name) => this.#namesAfter(b).includes(name))
  }

  /** Follows the link as its client would, and requires that the newer version gets what it said. */
  #confirm({ params, query }: Parameters): Maybe<void> {
    const way = this.#way
    const sent = {
      params: way.reader('params', this.#to).read(params),
      query: way.reader('query', this.#to).read(this.#link.parse(query)),
    }
    const valid = this.#moving.filter((name) => !this.#invalid.query.includes(name))
    const hasPath = !this.#link.isPathSpelled && this.#invalid.params.length === 0
    const refused =
      valid.find((name) => this.#namesAfter(name).some((each) => sent.query.invalid.includes(each))) ??
      (hasPath ? sent.params.invalid[0] : undefined)
    if (refused !== undefined) throw this.#unfit(refused)
    if (valid.length === 0 && !hasPath) return undefined
    return after(way.up({ params: sent.params.values, query: sent.query.values }, this.#context), (back) => {
      const lostOf = (key: keyof UrlValues, names: string[]): string[] => {
        const reader = way.reader(key, this.#from)
        const { values } = reader.read(back[key])
        // A name that no schema has, and that a converter takes away, was the client's.
        const counts = (name: string): boolean => reader.names.has(name) || own(values, name) !== undefined
        return names.filter((name) => counts(name) && !sameInQuery(own(values, name), own(this.#values[key], name)))
      }
      const [inPath] = lostOf('params', hasPath ? Object.keys(this.#link.params) : [])
      if (inPath !== undefined) throw this.#unfit(inPath)
      const lost = lostOf('query', valid)
      return lost.length === 0 ? undefined : this.#confirmSpelled(lost, sent.query.values, back.query)
    })
  }

  /** A value may hold words of the client's, as `sort=-customer` does. Those came through, and come through again. */
  #confirmSpelled(names: readonly string[], sent: Fields, back: Fields): Maybe<void> {
    const wordsOf = (value: unknown): string[] => textsOf(value).flatMap((text) => text.split(','))
    return after(this.#way.down({ query: back }, this.#context), (again) => {
      const isLost = (name: string): boolean => {
        const targets = this.#namesAfter(name)
        const said = [own(back, name), ...targets.map((each) => own(sent, each))].flatMap(wordsOf)
        const isStable = targets.every((each) => sameInQuery(own(again.query, each), own(sent, each)))
        return !isStable || wordsOf(own(this.#values.query, name)).some((word) => !said.includes(word))
      }
      const lost = names.find(isLost)
      if (lost !== undefined) throw this.#unfit(lost)
    })
  }

  #unfit(name: string): Error {
    return this.#way.unfit(`this version has no way to say what ${JSON.stringify(name)} says`)
  }
}
