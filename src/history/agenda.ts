import { beside } from '../schema/composition.js'
import { originOf } from '../schema/edit/fields.js'
import { conjuncts, facets, fieldNames, itemsOf, othersOf, referTo, schemasUnder, typesOf } from '../schema/inspect.js'
import { isJsonSchema } from '../schema/library.js'
import { type Lookup, type Schema, sameJson, without } from '../schema/schema.js'
import type { Instruction, Path } from '../versions/instruction.js'
import type { Change } from '../versions/timeline.js'
import { extensionsOf, idsOf } from './extensions.js'
import { dataOf, hasConverter, namesOf, pathsOf, targetOf } from './kinds/index.js'
import { startsWith } from './locate.js'
import type { Shapes } from './shapes.js'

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
  readonly #tasks: Task[]
  readonly #arranged = new Set<Task>()

  constructor(changes: readonly Change[], shapes: Shapes) {
    this.#shapes = shapes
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
      if (this.#arranged.has(task) || task.ids.length === 0) return this.#tasks.shift()
      this.#arranged.add(task)
      this.#joinMove(task, stage)
      this.#swapFirst(task, stage)
    }
    return undefined
  }

  /**
   * Takes over the later instructions that say the same of schemas which extend the task's, by the ids of those. They
   * were written when the schemas were still apart, and the field must not change twice.
   */
  takeRepeats(task: Task, stage: number): Map<string, Task> {
    const lookup = this.#shapes.lookupAt(stage)
    const repeats = new Map<string, Task>()
    // An extension with a declaration that stands by itself loses it by an instruction of its own.
    const [name] = dataOf(task.instruction, 'field.didntExist')?.path ?? []
    const originsIn = (id: string): unknown[] =>
      conjuncts(referTo(id), lookup).map((node) => originOf(node, name as string))
    const keeps = (id: string): boolean =>
      name !== undefined && originsIn(id).some((origin) => !task.ids.flatMap(originsIn).includes(origin))
    for (const later of this.#repeatsOf(task, (between, { ids }) => shares(between.ids, [...task.ids, ...ids]))) {
      const taken = later.ids.filter(
        (id) => !repeats.has(id) && task.ids.some((base) => inherits(id, base, lookup)) && !keeps(id),
      )
      for (const id of taken) repeats.set(id, later)
      later.ids = later.ids.filter((id) => !taken.includes(id))
    }
    return repeats
  }

  /** The other way round: a later repeat on a base must leave alone the copy of it that this task has edited. */
  spareFromRepeats(task: Task, keysOfCopies: (base: string) => string[]): void {
    const seen = new Set<string>()
    for (const later of this.#repeatsOf(task, (between, { ids }) => shares(between.ids, ids))) {
      for (const base of later.ids.filter((id) => !seen.has(id) && !task.ids.includes(id))) {
        seen.add(base)
        for (const key of keysOfCopies(base)) later.except.add(key)
      }
    }
  }

  /** An instruction in between that takes up one of the names makes the later one about another field. */
  #repeatsOf(task: Task, mayInterfere: (between: Task, later: Task) => boolean): Task[] {
    if (task.instruction.kind.startsWith('schema.')) return []
    const tasks = this.#sameVersion(task)
    const names = namesOf(task.instruction)
    return tasks.filter(
      (later, index) =>
        saysTheSame(task, later) &&
        tasks.slice(0, index).every((between) => {
          if (!mayInterfere(between, later) || !namesOf(between.instruction).some((name) => names.includes(name)))
            return true
          return tasks.slice(index + 1).some((each) => saysTheSame(between, each))
        }),
    )
  }

  #sameVersion({ change }: Task): Task[] {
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
    const types = task.ids.flatMap((id) => schemasAt(id, path, lookup).flatMap((each) => typesOf(each, lookup)))
    for (const later of this.#sameVersion(task).slice(1)) {
      const { takes, gives } = pathsOf(later.instruction)
      if (![...takes, ...gives].some((each) => startsWith(path, each)) || !this.#meet(task, later, stage)) continue
      const joining = dataOf(later.instruction, 'field.existedAs')
      if (!joining && later.instruction.kind === task.instruction.kind) continue
      if (!joining || !isJsonSchema(joining.schema) || later.ids.some((id) => task.ids.includes(id))) return
      // With no type in common, they are two fields of one name.
      if (!typesOf(this.#shapes.read(joining.schema), lookup).some((type) => type !== 'null' && types.includes(type)))
        return
      if (task.ids.some((id) => later.ids.some((base) => inherits(id, base, lookup)))) {
        this.#put(task, 'after', later)
        return
      }
      this.#put(later, 'before', task)
    }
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
    if (!this.#tasks.includes(task)) return
    const lookup = this.#shapes.lookupAt(stage)
    const given = new Set<string | undefined>()
    const edited = new Set<string>()
    for (const later of this.#sameVersion(task).slice(this.#tasks.indexOf(task) + 1)) {
      const swap = dataOf(later.instruction, 'field.had') ?? dataOf(later.instruction, 'schema.had')
      const { schema } = swap?.changes ?? {}
      const path = dataOf(later.instruction, 'field.had')?.path ?? []
      const isFree = later.ids.length > 0 && !later.ids.some((id) => edited.has(id) || task.ids.includes(id))
      if (isFree && isJsonSchema(schema) && !hasConverter(later.instruction)) {
        const older = this.#shapes.read(schema)
        const kept = later.ids.map((id) =>
          schemasAt(id, path, lookup).flatMap((newer) => standIns(newer, older, task.ids, lookup)),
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

/** Whether two instructions describe the same older field, whatever they aim at and however they fill or convert it. */
export function saysTheSame(a: Task, b: Task): boolean {
  const said = ({ instruction }: Task): object => without(instruction, 'target', 'fill', 'always', 'up', 'down')
  return a.instruction.kind === b.instruction.kind && sameJson(said(a), said(b))
}

function shares(a: readonly string[], b: readonly string[]): boolean {
  return a.some((id) => b.includes(id))
}

function inherits(id: string, base: string, lookup: Lookup): boolean {
  return id !== base && idsOf(referTo(id), lookup).includes(base)
}

function schemasAt(id: string, path: Path, lookup: Lookup): Schema[] {
  return path.reduce((schemas, name) => schemasUnder(schemas, name, lookup), [referTo(id)])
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
