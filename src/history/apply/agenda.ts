import { beside, containedIn, isComposed } from '../../schema/composition.js'
import {
  conjuncts,
  dereference,
  facets,
  fieldNames,
  itemsOf,
  othersOf,
  referTo,
  schemasUnder,
  typesOf,
} from '../../schema/inspect.js'
import { isJsonSchema } from '../../schema/library.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { reachable } from '../../schema/walk.js'
import type { Instruction, Path } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import { extensionsOf, idsOf, inherits } from '../edit/extensions.js'
import { startsWith } from '../edit/locate.js'
import { dataOf, hasConverter, pathsOf, targetOf } from '../kinds/index.js'
import { ownersOf } from '../owners.js'
import { keysOf, type Route } from '../routes/route.js'
import type { Shapes } from '../shapes.js'

/** An instruction that has yet to be applied. */
export interface Task {
  instruction: Instruction
  /** The change that lists it, and the one in whose turn it is applied. */
  change: Change
  turn: Change
  /** The named schemas that it is aimed at, less those that another task has seen to. */
  ids: string[]
  /** The keys of the copies that it must leave alone. */
  except: Set<string>
}

/**
 * The order in which instructions are applied: as listed, except where two in one version are halves of one edit.
 * No client sees the inside of a version, so the halves can be brought together, and no value falls between them.
 */
export class Agenda {
  readonly #shapes: Shapes
  readonly #aimed: ReadonlyMap<object, Route[]>
  readonly #tasks: Task[]
  readonly #arranged = new Set<Task>()

  constructor(changes: readonly Change[], shapes: Shapes, aimed: ReadonlyMap<object, Route[]>) {
    this.#shapes = shapes
    this.#aimed = aimed
    this.#tasks = changes.flatMap((change) =>
      change.instructions.map((instruction) => {
        const target = targetOf(instruction)
        const ids = target && 'schemas' in target ? target.schemas.flatMap((each) => shapes.idOf(each) ?? []) : []
        return { instruction, change, turn: change, ids, except: new Set() }
      }),
    )
  }

  /** The tasks after the one in hand. */
  get waiting(): readonly Task[] {
    return this.#tasks
  }

  /** The next task in a change's turn. `stage` is where the history has got to. */
  next(change: Change, stage: number): Task | undefined {
    for (let task = this.#tasks[0]; task?.turn === change; task = this.#tasks[0]) {
      if (this.#arranged.has(task)) return this.#tasks.shift()
      this.#arranged.add(task)
      this.#joinMove(task, stage)
      this.#swapFirst(task, stage)
    }
    return undefined
  }

  /** The waiting tasks of a task's version. */
  sameVersion({ change }: Task): Task[] {
    const end = this.#tasks.findIndex((task) => task.change.version !== change.version)
    return this.#tasks.slice(0, end === -1 ? undefined : end)
  }

  #put(task: Task, where: 'before' | 'after', other: Task): void {
    this.#tasks.splice(this.#tasks.indexOf(task), 1)
    this.#tasks.splice(this.#tasks.indexOf(other) + (where === 'after' ? 1 : 0), 0, task)
    task.turn = other.turn
  }

  /**
   * A field that leaves one schema and joins a relative of it stays in the objects that are both, provided that it
   * joins first. Of the two instructions the extension's is moved, since it does nothing to data.
   */
  #joinMove(task: Task, stage: number): void {
    const { path } = dataOf(task.instruction, 'field.didntExist') ?? {}
    if (!path) return
    const lookup = this.#shapes.lookupAt(stage)
    const types = this.#schemasAt(task, path, lookup).flatMap((each) => typesOf(each, lookup))
    for (const later of this.sameVersion(task).slice(1)) {
      const joining = dataOf(later.instruction, 'field.existedAs')
      const { takes, gives } = pathsOf(later.instruction)
      const leavesExtension = joining && this.#reachesExtension(task, path, later, joining.path, lookup)
      const joinsExtension = joining && this.#reachesExtension(later, joining.path, task, path, lookup)
      const isRelated = [...takes, ...gives].some((each) => startsWith(path, each)) && this.#meet(task, later, stage)
      if (!leavesExtension && !joinsExtension && !isRelated) continue
      if (!joining && later.instruction.kind === task.instruction.kind) continue
      if (!joining || !isJsonSchema(joining.schema) || (isRelated && shares(later.ids, task.ids))) return
      // With no type in common, they are two fields of one name.
      const older = typesOf(this.#shapes.read(joining.schema), lookup)
      if (!older.some((type) => type !== 'null' && types.includes(type))) return
      if (leavesExtension || task.ids.some((id) => later.ids.some((base) => inherits(id, base, lookup)))) {
        this.#put(task, 'after', later)
        return
      }
      this.#put(later, 'before', task)
    }
  }

  #partsOf({ instruction, change }: Task): string[] {
    const target = targetOf(instruction)
    if (!target || 'schemas' in target) return []
    return (this.#aimed.get(instruction) ?? []).flatMap((route) => {
      const { request, response } = route.shapes.at(change.index + 1)
      return keysOf({ media: target.part === 'response' ? response[target.status ?? ''] : request[target.part] })
    })
  }

  /** What lies at a path in the schemas or parts that a task is aimed at, inside any lists and records. */
  #schemasAt(task: Task, path: Path, lookup: Lookup): Schema[] {
    const inside = (schemas: Schema[]): Schema[] => [
      ...reachable(schemas, (schema) => conjuncts(schema, lookup).flatMap(containedIn)),
    ]
    const roots = [...task.ids, ...this.#partsOf(task)].map(referTo)
    return path.reduce((schemas, name) => schemasUnder(inside(schemas), name, lookup), roots)
  }

  /** Whether a task's path, or its part of a route, leads to an extension of the schema whose field `base` is about. */
  #reachesExtension(task: Task, path: Path, base: Task, [name, ...deeper]: Path, lookup: Lookup): boolean {
    if (deeper.length > 0 || path.at(-1) !== name || (path.length === 1 && task.ids.length > 0)) return false
    const holders = reachable(this.#schemasAt(task, path.slice(0, -1), lookup), (schema) =>
      conjuncts(schema, lookup).flatMap(containedIn),
    )
    return [...holders].some((holder) => {
      const node = dereference(holder, lookup)
      const isBase = ownersOf(node).some(({ id }) => id !== undefined && base.ids.includes(id))
      return isComposed(node) && !isBase && shares(idsOf(node, lookup), base.ids)
    })
  }

  /** Whether some object belongs to a schema of each task. */
  #meet(a: Task, b: Task, stage: number): boolean {
    return a.ids.some(
      (id) =>
        b.ids.some((other) => idsOf(referTo(id), this.#shapes.lookupAt(stage)).includes(other)) ||
        extensionsOf(id, this.#shapes, stage).some(({ ids }) => b.ids.some((other) => ids.includes(other))),
    )
  }

  /** A field that leaves a named schema stays in a place that gets an older schema of its own with that field. */
  #swapFirst(task: Task, stage: number): void {
    const { takes, gives } = pathsOf(task.instruction)
    const [name, ...deeper] = takes[0] ?? []
    if (name === undefined || deeper.length > 0 || gives.some(([given]) => given === name)) return
    if (task.ids.length === 0) return
    const lookup = this.#shapes.lookupAt(stage)
    const given = new Set<string | undefined>()
    const edited = new Set<string>()
    for (const later of this.sameVersion(task).slice(this.#tasks.indexOf(task) + 1)) {
      const swap = dataOf(later.instruction, 'field.had') ?? dataOf(later.instruction, 'schema.had')
      const { schema } = swap?.changes ?? {}
      const path = dataOf(later.instruction, 'field.had')?.path ?? []
      const isFree = later.ids.length > 0 && !later.ids.some((id) => edited.has(id) || task.ids.includes(id))
      if (isFree && isJsonSchema(schema) && !hasConverter(later.instruction)) {
        const older = this.#shapes.read(schema)
        const kept = later.ids.map((id) =>
          this.#schemasAt({ ...later, ids: [id] }, path, lookup).flatMap((newer) =>
            standIns(newer, older, task.ids, lookup),
          ),
        )
        const names = kept.flat().flatMap((each) => [...fieldNames(each, lookup)])
        const isKept = kept.every((schemas) => schemas.some((each) => fieldNames(each, lookup).has(name)))
        if (isKept && !names.some((each) => given.has(each))) this.#put(later, 'before', task)
      }
      for (const id of later.ids) edited.add(id)
      for (const each of pathsOf(later.instruction).gives) given.add(each.at(-1))
    }
  }
}

export function shares(a: readonly string[], b: readonly string[]): boolean {
  return a.some((id) => b.includes(id))
}

/** The parts of an older schema that stand where the newer one has one of some named schemas. */
function standIns(newer: Schema, older: Schema, ids: readonly string[], lookup: Lookup): Schema[] {
  const isNamed = (schema: Schema): boolean => facets(schema, lookup).some((node) => shares(idsOf(node, lookup), ids))
  if (isNamed(newer)) return isNamed(older) ? [] : [older]
  const inner: [string | number, Schema][] = [older, ...beside(older)].flatMap((node) => [
    ...Object.entries(node.properties ?? {}),
    ...[itemsOf(node).rest ?? []].flat().map((item): [number, Schema] => [0, item]),
    ...[othersOf(node) ?? []].flat().map((entry): [string, Schema] => ['', entry]),
  ])
  return inner.flatMap(([key, child]) =>
    schemasUnder([newer], key, lookup).flatMap((each) => standIns(each, child, ids, lookup)),
  )
}
