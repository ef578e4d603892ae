import { cached } from './cached.js'
import { reportProblems, SetupError } from './errors.js'
import { buildHistory } from './history/build.js'
import { unreadableIn } from './history/checks/unreadable.js'
import type { History } from './history/history.js'
import { markerProblems } from './history/marked/problems.js'
import { Documents } from './migration/documents.js'
import { StartedApps } from './migration/marked/started-apps.js'
import { Migrations } from './migration/migrations.js'
import { referenceOf, referTo } from './schema/inspect.js'
import { conflictProblem, isJsonSchema, Library } from './schema/library.js'
import type { Schema } from './schema/schema.js'
import { whyUnreadable } from './schema/standard/convert.js'
import { sourceOf } from './schema/standard/source.js'
import { isStandard } from './schema/standard/standard.js'
import { refsOf } from './schema/walk.js'
import { didYouMean } from './suggest.js'
import { resolveVersion } from './versions/resolve.js'
import { HEAD, type Timeline } from './versions/timeline.js'
import type { Version } from './versions/version.js'

export type NamedSchemas = readonly object[] | Readonly<Record<string, object>>

/** The key of a bundle's engine. It is a registered symbol, since a command line may load the package twice. */
export const ENGINE: unique symbol = Symbol.for('fastify-api-versions.engine')

export function engineOf(bundle: object): Engine {
  const engine = (bundle as { [ENGINE]?: Engine } | undefined)?.[ENGINE]
  if (!engine) throw new SetupError('Expected a VersionBundle as the first argument.')
  return engine
}

/** What stands behind a bundle's methods. It learns named schemas as they come, and starts over when it learns one. */
export class Engine {
  readonly timeline: Timeline
  readonly apps = new StartedApps()
  readonly #schemas: NamedSchemas
  readonly #library: Library
  readonly #nodes = new Map<string, Schema>()
  readonly #read = new WeakMap<object, Schema>()
  #built: { size: number; documents: Documents } | undefined

  constructor(timeline: Timeline, schemas: NamedSchemas = []) {
    this.timeline = timeline
    this.#schemas = schemas
    this.#library = this.newLibrary()
  }

  /** A library of the bundle's own schemas. Each app has one, as two apps may differ in theirs. */
  newLibrary(): Library {
    const library = new Library()
    const named = !Array.isArray(this.#schemas)
    for (const [name, schema] of Object.entries(this.#schemas)) library.add(schema, named ? name : undefined)
    return library
  }

  /** Takes in an app's schemas, where the bundle has none by that id. */
  learn(library: Library): void {
    this.#library.adopt(library)
  }

  get documents(): Documents {
    if (this.#built?.size !== this.#library.size) {
      const documents = new Documents(new Migrations(buildHistory(this.timeline, this.#library, undefined, this.apps)))
      this.#built = { size: this.#library.size, documents }
    }
    const { problems } = this.#built.documents.migrations.history
    if (this.timeline.problems.length + problems.length > 0) reportProblems([...this.timeline.problems, ...problems])
    return this.#built.documents
  }

  get history(): History {
    return this.documents.migrations.history
  }

  resolve(text: string): Version {
    if (this.timeline.problems.length > 0) reportProblems(this.timeline.problems)
    return resolveVersion(this.timeline, String(text ?? ''))
  }

  /** `head`, or the exact value of the version that serves a text. */
  versionOf(text: string): string {
    return text === HEAD ? HEAD : this.resolve(text).value
  }

  /** A schema, or the schema with an `$id`, as the history holds it. Call it before taking `documents`. */
  node(schema: object | string): Schema {
    if (typeof schema === 'string') return cached(this.#nodes, schema, () => this.#resolved(referTo(schema)))
    if (isStandard(schema) && !isJsonSchema(schema)) throw new SetupError(`The schema ${whyUnreadable(schema)}.`)
    if (!isJsonSchema(schema)) throw new SetupError('Expected a JSON Schema, or the $id of one.')
    return cached(this.#read, schema, () => {
      const { conflicts } = this.#library
      const known = new Set(conflicts)
      const node = this.#library.read(schema)
      // One wrong call must not spoil the bundle for the next.
      const added = [...conflicts].filter((id) => !known.has(id) && conflicts.delete(id))
      reportProblems(added.map(conflictProblem))
      const id = referenceOf(node)
      return id !== undefined && Object.keys(node).length === 1 ? this.node(id) : this.#resolved(node)
    })
  }

  #resolved(node: Schema): Schema {
    const { shapes, copies } = this.history
    const reached = shapes.reach(refsOf(node))
    const unknown = [...reached].filter((id) => !shapes.of(id))
    reportProblems(
      unknown.map(
        (id) =>
          `No schema has the $id ${JSON.stringify(id)}.${didYouMean(id, shapes.library.ids()) || " List it in the bundle's schemas."}`,
      ),
    )
    if (sourceOf(node)) reportProblems(unreadableIn(node, this.history))
    reportProblems([...copies.problems(reached), ...markerProblems(this.history, reached)])
    return node
  }
}
