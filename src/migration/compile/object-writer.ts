import { cached } from '../../cached.js'
import type { Step, StepOf } from '../../history/steps/steps.js'
import type { Converter, Path } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import { type Code, entry, read, write } from './code.js'
import { type Filter, fieldFilters } from './filter.js'
import type { Filling, Tools } from './tools.js'

/** A field while steps are replayed: where its value comes from, and what is still to be done to it. */
interface FieldState {
  expression: string
  pending: Step[]
  /** The field that it was read from, whose place it keeps in the output. */
  origin?: string
  /** Set while a move reaches into it. */
  opened?: ObjectWriter
}

/** Writes the expression for a private copy of a field's value. */
type Copier = (value: string, name: string, code: Code) => string

const copied: Copier = (value) => `(typeof ${value} === 'object' ? copy(${value}) : ${value})`

/** For converters in a row. The copy that the last one got serves again, unless it may have put an object in it. */
export const handedOn: Copier = (value, name, code) => {
  const last = code.lasting(name)
  const serves = `typeof ${value} !== 'object' || ${value} === null || (${value} === ${last} && isFlat(${value}))`
  return `(${serves} ? ${value} : (${last} = copy(${value})))`
}

const ABSENT = 'undefined'
const OPERATIONS: ReadonlySet<Step['op']> = new Set(['at', 'move', 'drop', 'fill', 'derive', 'fields'])

export function actsOnObject(step: Step): boolean {
  return OPERATIONS.has(step.op)
}

/**
 * Replays steps on an object's field names rather than on its data, then writes the code that builds the result
 * once. That is why a hundred renames cost as much as one.
 */
export class ObjectWriter {
  readonly #tools: Tools
  readonly #code: Code
  /** The variable that holds the source object, or an empty one. */
  readonly #base: string
  /** The expression that tells whether there is an object at all. */
  #exists: string
  readonly #fields = new Map<string, FieldState>()
  /** The fields that are likely to be there. Reading them by name is fast, and finds getters. */
  readonly #declared = new Set<string>()
  /** The values of the fields that are gone, and that a `fill` function of an outer object may still read. */
  readonly #taken = new Map<string, string>()
  #takenBy: Change | undefined

  constructor(tools: Tools, base: string, exists = 'true') {
    this.#tools = tools
    this.#code = tools.code
    this.#base = base
    this.#exists = exists
  }

  declare(names: readonly string[] = []): void {
    for (const name of names) this.#declared.add(name)
  }

  replay(steps: readonly Step[]): void {
    let start: ObjectWriter | undefined
    let change: Change | undefined
    for (const [index, step] of steps.entries()) {
      if (index === 0 || (step.movedBy !== undefined && step.movedBy !== change)) {
        change = step.movedBy
        const reads = steps.some((each, at) => at >= index && each.movedBy === step.movedBy && computes(each))
        start = reads ? this.#snapshot() : undefined
      }
      if (step.op === 'at') this.#at(step)
      else if (step.op === 'move') this.#put(step.to, this.#take(step.from, step.readableBy))
      else if (step.op === 'drop') for (const key of step.keys) this.#take([key], step.readableBy)
      else if (step.op === 'fill') this.#fill(step, start)
      else if (step.op === 'derive') this.#derive(step)
      else if (step.op === 'fields' && this.#declared.size === 0) this.declare(step.names)
    }
  }

  /** Writes the result and returns its variable. With a filter that lists its fields, it has those alone. */
  build(filter: Filter | undefined, copier?: Copier): string {
    const filters = filter && fieldFilters(filter)
    if (!filters) {
      for (const field of this.#fields.values()) this.#settle(field)
      return this.#buildOpen(copier)
    }
    const entries = [...filters].map(([name, inner]) => entry(name, this.#settle(this.#field(name), inner)))
    return this.#code.variable(`{ ${entries.join(', ')} }`)
  }

  #field(name: string): FieldState {
    return cached(this.#fields, name, () => ({ expression: this.#read(name), pending: [], origin: name }))
  }

  #read(name: string): string {
    return this.#code.when([this.#base], read(this.#base, name))
  }

  /** Does what is pending on a field, and returns the variable that holds its value. */
  #settle(field: FieldState, filter?: Filter): string {
    const code = this.#code
    if (field.opened) {
      const { opened } = field
      const built = opened.build(filter)
      field.expression = code.variable(
        code.when([opened.#exists], `${opened.#exists} ? ${code.whole(built)} : ${field.expression}`),
      )
      field.opened = undefined
    }
    const pending = field.pending.splice(0)
    if (field.expression === ABSENT) return ABSENT
    if (!/^x\d+$/.test(field.expression)) field.expression = code.variable(field.expression)
    const value = field.expression
    const applied = this.#tools.apply(pending, value, filter)
    if (applied !== value) field.expression = code.variable(`${value} === undefined ? undefined : ${applied}`)
    return field.expression
  }

  #open(name: string): ObjectWriter {
    const field = this.#field(name)
    if (field.opened) return field.opened
    const steps = this.#tools.flatten(field.pending)
    const inline = steps.every(actsOnObject)
    if (inline) field.pending = []
    const code = this.#code
    const value = this.#settle(field)
    const object = code.variable(code.when([value], `asObject(${value})`))
    const base = code.variable(code.when([object], `${object} ?? EMPTY`))
    field.opened = new ObjectWriter(this.#tools, base, `(${object} !== undefined)`)
    if (inline) field.opened.replay(steps)
    return field.opened
  }

  #at({ key, steps }: StepOf<'at'>): void {
    const field = this.#field(key)
    const inner = field.opened ? this.#tools.flatten(steps) : steps
    if (field.opened && inner.every(actsOnObject)) field.opened.replay(inner)
    else {
      if (field.opened) this.#settle(field)
      field.pending.push(...inner)
    }
  }

  #take(path: Path, readableBy?: Change): FieldState {
    const [name, ...rest] = path as [string, ...string[]]
    if (rest.length > 0) return { ...this.#open(name).#take(rest, readableBy), origin: undefined }
    const field = this.#field(name)
    if (readableBy && readableBy !== this.#takenBy) this.#taken.clear()
    this.#takenBy = readableBy ?? this.#takenBy
    if (readableBy && !this.#taken.has(name)) this.#taken.set(name, this.#settle(field))
    this.#fields.set(name, { expression: ABSENT, pending: [] })
    return field
  }

  #put(path: Path, field: FieldState): void {
    const [name, ...rest] = path as [string, ...string[]]
    if (rest.length === 0) {
      this.#fields.set(name, field)
      return
    }
    const parent = this.#open(name)
    const exists = `${parent.#exists} || ${this.#settle(field)} !== undefined`
    parent.#exists = this.#code.variable(this.#code.when([exists], exists))
    parent.#put(rest, { ...field, origin: undefined })
  }

  #fill({ key, value: given, fields, change, written }: StepOf<'fill'>, start: ObjectWriter | undefined): void {
    const { value, arrival }: Filling = written ? this.#tools.filling(given, written) : { value: given }
    const code = this.#code
    const field = this.#field(key)
    const current = this.#settle(field)
    const lacking = `${current} === undefined && ${this.#exists}`
    const arrived = (made: string): string => (arrival ? `${code.bind(arrival(code.waits))}(${made}, context)` : made)
    if (typeof value !== 'function') {
      const constant =
        typeof value === 'object' && value !== null ? `lastingCopy(${code.bind(value)})` : code.bind(value)
      field.expression = code.when([lacking], `(${lacking} ? ${arrived(constant)} : ${current})`)
      return
    }
    const source = start as ObjectWriter
    source.declare(fields)
    field.expression = code.block([lacking], () => {
      const result = code.variable(current)
      code.line(`if (${lacking}) {`)
      const call = code.whole(this.#tools.call(value as Converter, change, source.#buildOpen(copied)))
      const made = arrival ? code.variable(call) : call
      code.line(`${result} = ${arrival ? code.when([made], arrived(made)) : made}; }`)
      return result
    })
  }

  #derive({ run, reads, writes, fields, change }: StepOf<'derive'>): void {
    const code = this.#code
    const present = reads.map((name) => `${this.#settle(this.#field(name))} !== undefined`).join(' || ')
    const source = this.#snapshot()
    source.declare(fields)
    const result = code.block([present], () => {
      const made = code.variable(ABSENT)
      code.line(`if (${present}) {`)
      code.line(`${made} = ${this.#tools.call(run, change, source.#buildOpen(copied))}; }`)
      return made
    })
    for (const name of writes) {
      const field = this.#field(name)
      field.expression = code.when(
        [result],
        `(${result} === undefined ? ${this.#settle(field)} : ${read(result, name)})`,
      )
    }
  }

  /** The object as it is now, to be built later if user code turns out to need it. */
  #snapshot(): ObjectWriter {
    const snapshot = new ObjectWriter(this.#tools, this.#base, this.#exists)
    snapshot.declare([...this.#declared])
    snapshot.#takenBy = this.#takenBy
    for (const [name, value] of this.#taken) snapshot.#taken.set(name, value)
    for (const [name, field] of this.#fields) {
      snapshot.#fields.set(name, { expression: this.#settle(field), pending: [], origin: field.origin })
    }
    return snapshot
  }

  /** Builds an object that keeps the entries which no step names. Every field must be settled. */
  #buildOpen(copier: Copier | undefined): string {
    return this.#code.block([this.#base, ...this.#taken.values()], () => this.#writeOpen(copier))
  }

  #writeOpen(copier: Copier | undefined): string {
    const code = this.#code
    const base = this.#base
    const unread = code.variable(`Object.keys(${base}).length`)
    const waiting = new Map([...this.#fields].filter(([, field]) => field.expression !== ABSENT))
    const fields = new Map<string, string>()
    for (const name of this.#declared) {
      const value = code.variable(read(base, name))
      code.line(`if (${value} !== undefined) ${unread}--;`)
      if (!this.#fields.has(name)) fields.set(name, value)
      for (const [key, field] of waiting) if (field.origin === name) fields.set(key, field.expression)
    }
    for (const [key, field] of waiting) fields.set(key, field.expression)
    const values = [...fields].map(
      ([name, value]) => [name, copier ? code.variable(copier(value, name, code)) : value] as const,
    )
    const result = code.variable(ABSENT)
    // A literal is several times faster than adding fields one by one, and suits an object that has them all.
    code.line(`if (${values.map(([, value]) => `${value} !== undefined`).join(' && ') || true})`)
    code.line(`${result} = { ${values.map(([name, value]) => entry(name, value)).join(', ')} };`)
    code.line(`else { ${result} = {};`)
    for (const [name, value] of values) code.line(`if (${value} !== undefined) ${write(result, name, value)}`)
    code.line('}')
    const named = code.bind(new Set([...this.#declared, ...this.#fields.keys()]))
    const deep = copier !== undefined
    code.line(`if (${unread} !== 0 || ${base}.constructor !== Object) others(${result}, ${base}, ${named}, ${deep});`)
    const taken = [...this.#taken].map(([name, value]) => entry(name, value))
    if (taken.length > 0)
      code.line(`keepReadable(${result}, ${base}, ${code.bind(this.#takenBy)}, { ${taken.join(', ')} });`)
    if (copier === copied) code.line(`forwardTaken(${result}, ${taken.length > 0 ? result : base}, lastingCopy);`)
    return result
  }
}

function computes(step: Step): boolean {
  return step.op === 'fill' && typeof step.value === 'function'
}
