import { cached } from '../../cached.js'
import { endpointKindOf, endpointOf } from '../../history/kinds/index.js'
import { keysOf, type Route } from '../../history/routes/route.js'
import type { Migrations } from '../../migration/migrations.js'
import type { Instruction } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import { schemaIdsOf } from '../audience.js'
import type { ListedChange } from '../changelog.js'
import type { Crossing } from './crossing.js'
import { differs, type Example, type Line } from './example.js'
import { routeExamples } from './route-examples.js'
import { schemaExample } from './schema-example.js'
import { Secrets, subjectsOf } from './secrets.js'
import { Stage } from './stage.js'

/** The most examples that a change shows, and the most schemas and routes that are tried for them. */
const SHOWN = 3
const TRIED = 6

/** A schema by its id, or a route, with the instructions that it is to show. */
type Subjects = Map<string | Route, Instruction[]>

/** Makes the before-and-after examples of the changes that a changelog lists. */
export class Examples {
  readonly #migrations: Migrations
  readonly #secrets: Secrets

  /** What is not among `listed` is given away by no example. */
  constructor(migrations: Migrations, listed: readonly ListedChange[]) {
    this.#migrations = migrations
    this.#secrets = new Secrets(migrations.history, listed)
  }

  /** `beside` are all the changes between the two published versions around this one. */
  of(listed: ListedChange, beside: readonly Change[]): Example[] {
    const { history } = this.#migrations
    const crossing = this.#crossing(listed, beside)
    const published = history.routes && this.#carried(listed, () => true)
    const examples: Example[] = []
    const seen = new Set<string>()
    for (const [subject, instructions] of [...this.#subjects(listed)].slice(0, TRIED)) {
      if (examples.length >= SHOWN) break
      const made =
        typeof subject === 'string'
          ? [schemaExample(crossing, subject, instructions, published?.has(subject) ?? true) ?? []].flat()
          : routeExamples(crossing, subject, instructions)
      for (const example of made) examples.push(...withNews(example, seen))
    }
    return examples.slice(0, SHOWN)
  }

  #crossing(listed: ListedChange, beside: readonly Change[]): Crossing {
    const migrations = this.#migrations
    const { timeline, shapes } = migrations.history
    const { index } = listed.change
    const others = beside.filter((change) => change !== listed.change)
    const unsettled = new Set(others.flatMap(({ instructions }) => instructions.flatMap(subjectsOf)))
    return {
      migrations,
      listed,
      newer: new Stage(migrations, index),
      older: new Stage(migrations, index + 1),
      version: timeline.versionAt(index + 1),
      secretsIn: (keys, route) => this.#secrets.in(listed, shapes.reach(keys), route),
      isSettled: (name) => !unsettled.has(name),
    }
  }

  #subjects(listed: ListedChange): Subjects {
    const { history } = this.#migrations
    const { change, instructions, routes } = listed
    const asJson = this.#carried(listed, (part) => part === 'body' || part === 'response')
    const subjects: Subjects = new Map()
    const add = (subject: string | Route, each: Instruction): unknown => cached(subjects, subject, () => []).push(each)
    for (const instruction of instructions) {
      const isForAll = endpointKindOf(instruction) && !endpointOf(instruction)
      for (const route of routes) if (isForAll || route.instructions.has(instruction)) add(route, instruction)
      for (const id of schemaIdsOf(instruction, history)) {
        const ids = history.copies.reachedThrough(instruction, id)
        const carries = (route: Route): boolean =>
          ids.some(
            (each) => history.uses(route, each, 'up', change.index) || history.uses(route, each, 'down', change.index),
          )
        // A schema of a query or of headers is shown in a request, and one that only hidden routes have is not shown.
        const carrier = ids.some((each) => asJson.has(each))
          ? undefined
          : (routes.find(carries) ?? history.routes?.find(carries))
        if (!carrier || routes.includes(carrier)) add(carrier ?? id, instruction)
      }
    }
    return subjects
  }

  /** The schemas in some parts of the routes that a change affects. */
  #carried({ change, routes }: ListedChange, isWanted: (part: string) => boolean): Set<string> {
    const keys = routes.flatMap((route) => {
      const { request, response } = route.shapes.at(change.index)
      return [
        ...keysOf(Object.fromEntries(Object.entries(request).filter(([part]) => isWanted(part)))),
        ...keysOf(response),
      ]
    })
    return this.#migrations.history.shapes.reach(keys, change.index)
  }
}

/** An example without the blocks whose differences have been `seen`, if any is left. A start line stays, as context. */
function withNews(example: Example, seen: Set<string>): Example[] {
  const marksOf = (block: readonly Line[]): string[] =>
    block.flatMap(({ text, only }) =>
      only ? `${only} ${text.trim().replace(/^("[^"]*"):.*|^\w+ \/[^?]*\?/, '$1')}` : [],
    )
  const isNews = (block: readonly Line[]): boolean => marksOf(block).some((mark) => !seen.has(mark))
  if (!example.blocks.some(isNews)) return []
  const blocks = example.blocks.filter((block, index) => index === 0 || isNews(block))
  for (const mark of blocks.filter(differs).flatMap(marksOf)) seen.add(mark)
  return [{ ...example, blocks }]
}
