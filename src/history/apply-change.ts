import { cached } from '../cached.js'
import { conjuncts } from '../schema/inspect.js'
import { isJsonSchema } from '../schema/library.js'
import type { Schema } from '../schema/schema.js'
import { didYouMean } from '../suggest.js'
import type { Instruction, PartTarget } from '../versions/instruction.js'
import type { Change } from '../versions/timeline.js'
import { Mistake, quote } from './editor.js'
import type { History } from './history.js'
import { endpointKindOf, endpointOf, schemaKindOf, targetOf } from './kinds/index.js'
import { enteredBy } from './owners.js'
import type { ChangeRecord } from './records.js'
import { keysOf, labelOf, type Media, type Route, readMedia } from './route.js'
import type { RouteEditor } from './route-editor.js'
import { SchemaEditing, type Subject, type Work } from './schema-editing.js'

/** Applies one change's instructions, from the top, to a history that has reached the change's newer side. */
export class ChangeApplier {
  readonly #history: History
  readonly #change: Change
  readonly #stage: number
  readonly #aimed: ReadonlyMap<object, Route[]>
  readonly #record: ChangeRecord
  readonly #editing: SchemaEditing
  readonly #last: (() => void)[] = []
  /** The field names that instructions move in each named schema: its own, and those that step into it. */
  readonly #moved = { own: new Map<string, string[]>(), entering: new Map<string, string[]>() }

  constructor(history: History, change: Change, aimed: ReadonlyMap<object, Route[]>) {
    this.#history = history
    this.#change = change
    this.#stage = change.index + 1
    this.#aimed = aimed
    this.#record = { change, crossings: new Map(), converters: [], statuses: new Map() }
    this.#editing = new SchemaEditing(history, this.#record)
  }

  apply(): void {
    const { needs, records } = this.#history
    const known = needs.length
    records.push(this.#record)
    for (const instruction of this.#change.instructions) {
      const target = targetOf(instruction)
      if (!target) this.#onEndpoint(instruction)
      else if ('schemas' in target)
        for (const schema of this.#bases(instruction, target.schemas)) this.#onNamed(instruction, schema)
      else for (const route of this.#aimed.get(instruction) ?? []) this.#onPart(instruction, target, route)
    }
    for (const action of this.#last) action()
    const unmet = needs
      .splice(known)
      .filter((need) => !this.#editing.supplied.has(`${need.key} ${need.direction} ${need.field}`))
    needs.push(...unmet)
    this.#checkOverlaps()
    this.#checkReferences()
  }

  #attempt(label: string, action: () => void): void {
    try {
      action()
    } catch (error) {
      if (!(error instanceof Mistake)) throw error
      this.#history.problems.push(`${label} ${error.message}`)
    }
  }

  #ifNeeded(subject: Subject, edit: Work['edit']): void {
    try {
      this.#editing.apply(subject, { edit })
    } catch (error) {
      if (!(error instanceof Mistake)) throw error
    }
  }

  #problem(text: string): void {
    this.#history.problems.push(`${this.#change.label}: ${text}`)
  }

  #idOf(schema: object | string): string | undefined {
    if (typeof schema === 'string') return schema.replace(/#$/, '')
    const raw = rawOf(schema)
    return raw.$id === undefined && raw.$ref === undefined ? undefined : this.#history.shapes.library.read(raw).$ref
  }

  /** An instruction's schemas, without those that extend another of them and so follow its fields anyway. */
  #bases({ kind }: Instruction, schemas: readonly (object | string)[]): readonly (object | string)[] {
    if (schemas.length === 1 || kind.startsWith('schema.')) return schemas
    const lookup = this.#history.shapes.lookupAt(this.#stage)
    const ids = schemas.map((schema) => this.#idOf(schema))
    const follows = (id: string | undefined): boolean =>
      conjuncts({ $ref: id }, lookup).some(({ $ref }) => $ref !== undefined && $ref !== id && ids.includes($ref))
    return schemas.filter((_, index) => !follows(ids[index]))
  }

  #onNamed(instruction: Instruction, schema: object | string): void {
    const { shapes, routes } = this.#history
    const id = this.#idOf(schema)
    if (id === undefined) {
      const fields = Object.keys(rawOf(schema).properties ?? {})
        .slice(0, 5)
        .join(', ')
      this.#problem(
        `the schema${fields && ` with the fields ${fields}`} has no $id. Give it one; Type.Partial, Omit, Pick and Composite drop it.`,
      )
    } else if (shapes.of(id)) {
      const key = instruction.kind === 'schema.had' ? id : shapes.library.original(id)
      this.#onSchema(instruction, { key, id: key, label: `${this.#change.label}: ${id}` }, id)
    } else if (routes) {
      const hint = didYouMean(id, shapes.library.ids())
      this.#problem(
        `no schema has the $id ${quote(id)}.${hint || " Pass the schema itself, or list it in the bundle's schemas."}`,
      )
    }
  }

  #onPart(instruction: Instruction, { endpoint, part, status = '' }: PartTarget, route: Route): void {
    const label = `${this.#change.label}: the ${`${status} ${part}`.trim()} of ${labelOf(endpoint)}`
    this.#attempt(label, () => {
      const shape = route.shapes.at(this.#stage)
      let media: Media | undefined = part === 'response' ? shape.response[status] : shape.request[part]
      if (!media && part !== 'response' && part !== 'body') {
        media = readMedia({ type: 'object' }, this.#history.shapes)
        route.shapes.set(this.#stage, { ...shape, request: { ...shape.request, [part]: media } })
      }
      const keys = keysOf({ media })
      if (keys.length === 0) {
        const others = part === 'response' ? Object.keys(shape.response).join(', ') : ''
        throw new Mistake(
          `has no JSON Schema in this version. ${others ? `These statuses do: ${others}.` : 'Declare one, or use an endpoint converter.'}`,
        )
      }
      // A field need not be in the schema of every media type.
      const problems = this.#history.problems
      const known = problems.length
      for (const key of keys) this.#onSchema(instruction, { key, id: undefined, label })
      if (problems.length - known < keys.length) problems.length = known
    })
  }

  #onSchema(instruction: Instruction, subject: Subject, named = subject.key): void {
    const kind = schemaKindOf(instruction)
    this.#attempt(subject.label, () => {
      if (!kind) throw new Mistake(`has an instruction of the unknown kind ${quote(instruction.kind)}.`)
      const findings = cached(this.#history.findings, instruction, () => new Map())
      const { before, after, moves } = this.#editing.apply(subject, {
        edit: (node, editor) => kind.edit(instruction, node, editor),
        phase: kind.phase,
        source: instruction,
        found: (field) => findings.set(named, field),
      })
      for (const edit of kind.last?.(instruction) ?? []) this.#last.push(() => this.#ifNeeded(subject, edit))
      const names = moves ? (kind.names?.(instruction) ?? []) : []
      cached(this.#moved.own, subject.key, () => []).push(...names)
      if (names.length === 0 || !this.#history.hosts.has(subject.key)) return
      for (const id of enteredBy(before, after)) {
        if (id !== subject.id) cached(this.#moved.entering, id, () => []).push(...names)
      }
    })
  }

  #onEndpoint(instruction: Instruction): void {
    const kind = endpointKindOf(instruction)
    const endpoint = endpointOf(instruction)
    const label = `${this.#change.label}: ${endpoint ? labelOf(endpoint) : 'everyEndpoint()'}`
    this.#attempt(label, () => {
      if (!kind) throw new Mistake(`has an instruction of the unknown kind ${quote(instruction.kind)}.`)
      const converter = kind.converter?.(instruction)
      if (converter && typeof converter.convert !== 'function')
        throw new Mistake('has a converter that is not a function.')
      for (const route of endpoint ? (this.#aimed.get(instruction) ?? []) : [undefined]) {
        if (converter) this.#record.converters.push({ ...converter, route, change: this.#change })
        if (route) kind.edit?.(instruction, this.#routeEditor(route, label))
      }
    })
  }

  #routeEditor(route: Route, label: string): RouteEditor {
    const { shapes } = this.#history
    const stage = this.#stage
    return {
      route,
      change: this.#change,
      get shape() {
        return route.shapes.at(stage)
      },
      set shape(shape) {
        route.shapes.set(stage, shape)
      },
      readMedia: (declared) => readMedia(declared, shapes, stage),
      node: (key) => shapes.lookupAt(stage)(key) as Schema,
      edit: (key, edit, phase) => this.#editing.apply({ key, id: undefined, label }, { edit, phase }),
      convertsRequests: () =>
        this.#record.converters.some((each) => each.direction === 'up' && (each.route ?? route) === route),
      changeStatus: (change) => cached(this.#record.statuses, route, () => []).push(change),
      last: (action) => this.#last.push(() => this.#attempt(label, action)),
    }
  }

  /** Inner values move first in both directions, so these two could not both hold. */
  #checkOverlaps(): void {
    for (const [id, names] of this.#moved.entering) {
      const name = names.find((each) => this.#moved.own.get(id)?.includes(each))
      if (name === undefined) continue
      this.#problem(`it changes ${quote(name)} both in ${id} and through a path into it. Make them two changes.`)
    }
  }

  #checkReferences(): void {
    const { shapes, routes, problems } = this.#history
    for (const [id, label] of routes ? this.#editing.references : []) {
      if (!shapes.of(id))
        problems.push(`${label} refers to the unknown schema ${quote(id)}.${didYouMean(id, shapes.library.ids())}`)
    }
  }
}

function rawOf(schema: unknown): Schema {
  return isJsonSchema(schema) ? (schema.valueOf() as Schema) : {}
}
