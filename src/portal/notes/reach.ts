import { cached } from '../../cached.js'
import { isUnlisted, schemaIdsOf } from '../../changelog/audience.js'
import { withBraces } from '../../changelog/braces.js'
import type { ListedChange } from '../../changelog/changelog.js'
import type { History } from '../../history/history.js'
import { mentionsOf } from '../../history/owners.js'
import { keysOf, type Route } from '../../history/routes/route.js'
import { isUnnamedCopy } from '../../schema/markers/derived.js'
import { reachable } from '../../schema/walk.js'
import type { Note, NoteEndpoint } from './note.js'

/** Finds where the readers of some published versions meet a change. */
export class Reach {
  readonly #history: History
  /** Newest first. */
  readonly #versions: readonly string[]
  readonly #labels = new Map<Route, (string | undefined)[]>()

  constructor(history: History, versions: readonly string[]) {
    this.#history = history
    this.#versions = versions
  }

  /** `position` is that of the version which lists the change. */
  of(listed: ListedChange, position: number): Pick<Note, 'endpoints' | 'groups' | 'schemas'> {
    const { change, routes } = listed
    const tags = routes.flatMap(({ shapes }) => shapes.at(change.index).notes.tags ?? [])
    return {
      endpoints: this.#endpoints(listed, position),
      groups: [...new Set(tags.map(String))],
      schemas: this.#schemas(listed, position),
    }
  }

  #endpoints({ change, summary, routes }: ListedChange, position: number): NoteEndpoint[] {
    const stages = [change.index, this.#history.timeline.stageOf(change.version)]
    const known = new Map(
      stages.flatMap((stage) => routes.map((route) => [withBraces(route.labelAt(stage)), route] as const)),
    )
    const endpoints = summary.endpoints.map(({ method, path }): NoteEndpoint => {
      const written = withBraces(`${method} ${path}`)
      const route = known.get(written)
      const labels = route ? this.#labelsOf(route) : []
      const at = [position, position + 1].find((each) => labels[each] !== undefined)
      const label = labels[at ?? -1] ?? written
      return {
        method: label.slice(0, label.indexOf(' ')),
        path: label.slice(label.indexOf(' ') + 1),
        version: this.#versions[at ?? -1],
        labels: [...new Set([...labels, label])].filter((each) => each !== undefined),
      }
    })
    return [...new Map(endpoints.map((each) => [`${each.method} ${each.path}`, each])).values()]
  }

  /** What each version's reference calls a route, where it has it. */
  #labelsOf(route: Route): (string | undefined)[] {
    return cached(this.#labels, route, () =>
      this.#versions.map((version) => {
        const stage = this.#history.timeline.stageOf(version)
        const isShown = route.livesAt(stage) && !route.gone && !isUnlisted(route.shapes.at(stage).notes)
        return isShown ? withBraces(route.labelAt(stage)) : undefined
      }),
    )
  }

  /** The schemas that a change is aimed at, and those of its routes that hold one. */
  #schemas({ change, instructions, routes, summary }: ListedChange, position: number): string[] {
    const history = this.#history
    const { shapes, copies, timeline } = history
    const parts = routes.map((route) => route.shapes.at(change.index))
    const carried = shapes.reach(
      parts.flatMap(({ request, response }) => [...keysOf(request), ...keysOf(response)]),
      change.index,
    )
    const holders = new Map<string, string[]>()
    for (const key of carried) {
      for (const id of mentionsOf(shapes.lookupAt(change.index)(key) ?? {})) cached(holders, id, () => []).push(key)
    }
    const aimed = instructions.flatMap((each) =>
      schemaIdsOf(each, history).flatMap((id) => copies.reachedThrough(each, id)),
    )
    const ids = [...reachable(aimed, (id) => holders.get(id) ?? [])].filter(
      (id) => carried.has(id) && shapes.library.get(id) && !isUnnamedCopy(id),
    )
    const stages = [0, position].map((each) => timeline.stageOf(this.#versions[each] as string))
    const names = stages.flatMap((stage) => ids.map((id) => shapes.nameAt(id, stage)))
    return [...new Set([...summary.entries.flatMap(({ schema }) => schema ?? []), ...names])]
  }
}
