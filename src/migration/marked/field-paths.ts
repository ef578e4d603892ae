import { pathTooLong, readName, spell } from '../../history/fields/names.js'
import { Passage, type PassageOptions, pathsIn } from '../../history/fields/passage.js'
import { MAIN } from '../../history/fields/trace.js'
import type { History } from '../../history/history.js'
import type { Schema } from '../../schema/schema.js'
import type { Path } from '../../versions/instruction.js'
import { PathCache } from './path-cache.js'

/** What becomes of a field. */
export interface Fate {
  /** The start has no such field, and another stage on the whole way would take the name for one of its own. */
  isForeign: boolean
  /** Where it goes. The branches of a union may put it in several places. */
  paths: Path[]
  /** The fields that move out of it, to places of their own. */
  movedOut: Path[]
  /** The fields that a `were` makes of it. */
  derived: Path[]
  /** The last path that it had on the way. */
  last: Path
}

export interface FieldPathsOptions extends PassageOptions {
  /** Whether the way starts in the middle of a migration, where the fields that head keeps may be passing through. */
  isMidway?: boolean
}

/** Migrates the paths of one schema's fields between two stages. */
export class FieldPaths {
  readonly #passage: Passage
  readonly #fates: PathCache<Fate>

  constructor(history: History, root: Schema, options: FieldPathsOptions) {
    const { from, whole = options, isMidway = false } = options
    const passage = new Passage(history, root, options)
    const onward = new Passage(history, root, { from, to: whole.to, whole })
    this.#passage = passage
    this.#fates = new PathCache(history, root, (path) => {
      const way = passage.tracesOnTheWay(path)
      const traces = way.at(-1) ?? []
      const parts = traces.flatMap(({ pieces }) => pieces.filter(({ slot }) => slot !== MAIN))
      return {
        isForeign: onward.isForeign(path, isMidway),
        paths: pathsIn(traces),
        movedOut: parts.flatMap((part) => (part.isDerived ? [] : [part.path])),
        derived: parts.flatMap((part) => (part.isDerived ? [part.path] : [])),
        last: way.flatMap(pathsIn).at(-1) as Path,
      }
    })
  }

  read(text: string): ReturnType<typeof readName> {
    const passage = this.#passage
    return readName(text, (name) => this.#fates.has(name) && passage.read([name], passage.from).missing === 0)
  }

  follow(path: Path): Fate {
    const [{ isForeign, paths, movedOut, derived, last }, restore] = this.#fates.get(path)
    return {
      isForeign,
      paths: paths.map(restore),
      movedOut: movedOut.map(restore),
      derived: derived.map(restore),
      last: restore(last),
    }
  }

  /** A path in the spelling that it came in, if it has exactly one place. What names no field stays as it is. */
  migrate(text: string): string | undefined {
    const name = this.read(text)
    if (name === 'too long') throw pathTooLong()
    if (!name) return text
    const { isForeign, paths } = this.follow(name.path)
    return isForeign || paths.length !== 1 ? undefined : spell(name, paths[0] as Path)
  }
}
