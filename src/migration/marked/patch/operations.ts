import { quote } from '../../../history/edit/editor.js'
import { isTooLong, pathTooLong } from '../../../history/fields/names.js'
import { readPath } from '../../../history/fields/read-path.js'
import { MAIN } from '../../../history/fields/trace.js'
import { facets, fieldNames, membersOf, referTo } from '../../../schema/inspect.js'
import { readPointer, writePointer } from '../../../schema/json-pointer.js'
import { isRecord, type Lookup, own } from '../../../schema/schema.js'
import type { ConverterContext, Fields, Path } from '../../../versions/instruction.js'
import { isMidway, type MarkedMigrations, type Span } from '../span.js'
import { type Destination, type Location, Locations } from './locations.js'

/** An operation cannot be migrated rightly. The message follows the word "it". */
export class Unmigratable extends Error {}

/** The operations that take the place of one, once a box has been converted. That may have to wait for a look-up. */
export interface Translation {
  box?: unknown
  finish(box: Fields): unknown[]
}

const WHY: Readonly<Record<Location['doubts'][number], string>> = {
  converted: 'is inside a value that is converted as a whole. Replace that whole value',
  half: 'is converted together with other fields. Replace the object that has them',
  shared: 'is an object that has other fields in a newer version. Patch its fields one at a time',
  branches: 'is migrated in a way that depends on the kind of object that has it. Replace that object',
  shifted: 'is a position in a list whose items differ between versions. Add with "-", or replace the list',
  computed: 'cannot be removed without the rest of its object. Replace it instead',
}

/** Migrates the operations of a JSON Patch, one at a time. */
export class Operations {
  readonly #locations: Locations
  readonly #isUp: boolean
  /** Whether the paths are as a client sent them. */
  readonly #isSent: boolean
  readonly #lookup: Lookup
  /** The values that `op` may have at the end. None stands for all. */
  readonly #allowed: readonly unknown[]

  constructor(span: Span, migrations: MarkedMigrations) {
    const { shapes } = migrations.history
    const end = shapes.lookupAt(span.to)
    this.#locations = new Locations(span, migrations)
    this.#isUp = span.from > span.to
    this.#isSent = this.#isUp && !isMidway(span, migrations.history)
    this.#lookup = shapes.lookupAt(span.from)
    this.#allowed = readPath([referTo(span.value.id)], ['*', 'op'], end).schemas.flatMap((each) => membersOf(each, end))
  }

  /** What is no operation on a path of ours stays as it is. */
  translate(operation: unknown, context: ConverterContext): Translation[] {
    const path = isRecord(operation) ? pointerIn(operation.path) : undefined
    if (!isRecord(operation) || !path) return [as(operation)]
    const location = this.#locations.of(path)
    const { op } = operation
    if (location.isForeign && !this.#isSent) return [as(operation)]
    // The client has no such field, and so need not hear of it.
    if (!this.#isUp && hasNoPlace(location) && op !== 'move') return []
    if (op === 'move' || op === 'copy') return [as(this.#transfer(operation, path, location))]
    if (op === 'test') return [this.#test(operation, path, location, context)]
    if (op === 'remove' || ((op === 'add' || op === 'replace') && operation.value !== undefined)) {
      return this.#write(operation, path, location, context)
    }
    // Nothing tells what another kind of operation does with its value.
    if (location.effect().trim() !== '')
      throw new Unmigratable(`is of an unknown kind, and ${shown(path)} is converted`)
    return [as({ ...operation, path: writePointer(this.#only(path, location).path) })]
  }

  #write(operation: Fields, path: Path, location: Location, context: ConverterContext): Translation[] {
    const { op, value: given, ...rest } = operation
    const value = op === 'remove' ? undefined : given
    if (location.doubts.includes('shared') && isRecord(value)) return this.#byField(operation, path, location, context)
    this.#check(path, location, value === undefined ? [] : ['computed'])
    const write = (destination: Destination, box: Fields): Fields[] => {
      const [place, result] = [{ ...rest, path: writePointer(destination.path) }, own(box, destination.slot)]
      const isItself = destination.slot === MAIN
      if (result === undefined)
        return isItself && op === 'remove' ? [{ ...operation, ...place }] : this.#clear(place, destination.path)
      // `replace` needs a value to be there, and `add` does not.
      const isThere = destination.isRequired || (isItself && !location.reading.isRequired && !location.isFilledBack)
      const replaces = op === 'replace' && (isThere || !this.#allows('add'))
      return [{ op: this.#allowing(replaces ? op : 'add'), ...place, value: result }]
    }
    const box = this.#converted(value, location, context)
    return [{ box, finish: (done) => location.destinations.flatMap((destination) => write(destination, done)) }]
  }

  /** To replace an object would take away what another version keeps in it, so each of its fields is written alone. */
  #byField(operation: Fields, path: Path, location: Location, context: ConverterContext): Translation[] {
    const { schemas } = location.reading
    const nodes = schemas.flatMap((schema) => facets(schema, this.#lookup))
    const isThere = operation.op === 'replace' || location.destinations.every(({ isRequired }) => isRequired)
    const isOpen = nodes.some((node) => node.additionalProperties || node.patternProperties)
    this.#check(path, location, isThere && !isOpen ? ['shared', 'computed'] : [])
    const value = operation.value as Fields
    const names = new Set(schemas.flatMap((schema) => [...fieldNames(schema, this.#lookup)]))
    return [...names].flatMap((name) => {
      const inner = this.#locations.of([...path, name])
      if (hasNoPlace(inner)) return []
      const op = inner.reading.isRequired || !this.#allows('add') ? 'replace' : 'add'
      return this.#write({ ...operation, op, value: own(value, name) }, [...path, name], inner, context)
    })
  }

  #test(operation: Fields, path: Path, location: Location, context: ConverterContext): Translation {
    this.#check(path, location, ['computed'])
    const { value } = operation
    const test = ({ slot, path: place }: Destination, box: Fields): Fields => {
      const result = own(box, slot)
      if (location.comparison().holds(value, result)) return { ...operation, path: writePointer(place), value: result }
      throw new Unmigratable(`tests ${shown(path)}, which other versions do not hold as this one shows it`)
    }
    const box = this.#converted(value, location, context)
    return { box, finish: (done) => location.destinations.map((destination) => test(destination, done)) }
  }

  /** The value is not in the patch, so it cannot be converted on its way from one place to the other. */
  #transfer(operation: Fields, path: Path, location: Location): Fields {
    const from = pointerIn(operation.from)
    const target = { ...operation, path: writePointer(this.#only(path, location).path) }
    if (!from) return target
    const source = this.#locations.of(from)
    const origin = this.#only(from, source)
    if (operation.op === 'move' && source.isFilled) {
      throw new Unmigratable(`moves ${shown(from)}, which newer versions cannot do without. Copy it instead`)
    }
    if (source.effect() !== location.effect()) {
      throw new Unmigratable(
        `goes from ${shown(from)} to ${shown(path)}, which are converted differently. Send the value instead`,
      )
    }
    return { ...target, from: writePointer(origin.path) }
  }

  #only(path: Path, location: Location): Destination {
    this.#check(path, location, ['computed'])
    const [only, ...others] = location.destinations
    if (only?.slot === MAIN && others.length === 0) return only
    throw new Unmigratable(`names ${shown(path)}, which is in several places in other versions. Send the value instead`)
  }

  #check(path: Path, { isForeign, destinations, doubts }: Location, harmless: Location['doubts'] = []): void {
    if (isForeign) throw new Unmigratable(`names ${shown(path)}, which is no field in this version`)
    const doubt = doubts.find((each) => !harmless.includes(each))
    if (doubt) throw new Unmigratable(`names ${shown(path)}, which ${WHY[doubt]}`)
    if (destinations.length === 0) throw new Unmigratable(`names ${shown(path)}, which has no place in other versions`)
  }

  #converted(value: unknown, location: Location, context: ConverterContext): unknown {
    const misfit = value === undefined ? undefined : location.misfit(value)
    if (misfit !== undefined) throw new Unmigratable(`has a value that does not fit its field: ${misfit}`)
    const box = value === undefined ? {} : { [MAIN]: value }
    return location.move()?.(box, context) ?? box
  }

  /** Makes a field absent whether or not it is there, since `remove` alone would fail on one that is not. */
  #clear(place: Fields, path: Path): Fields[] {
    const last = path.at(-1) ?? '0'
    if (last === '-') return []
    if (/^\d+$/.test(last)) throw new Unmigratable('has a value that other versions leave out')
    return [
      { op: this.#allowing('add'), ...place, value: null },
      { op: this.#allowing('remove'), ...place },
    ]
  }

  #allows(op: string): boolean {
    return this.#allowed.length === 0 || this.#allowed.includes(op)
  }

  #allowing(op: string): string {
    if (this.#allows(op)) return op
    throw new Unmigratable(`would need the operation ${quote(op)}, which is not allowed here`)
  }
}

function as(operation: unknown): Translation {
  return { finish: () => [operation] }
}

function hasNoPlace({ destinations, doubts }: Location): boolean {
  return destinations.length === 0 && doubts.length === 0
}

function pointerIn(text: unknown): Path | undefined {
  if (typeof text !== 'string') return undefined
  const path = isTooLong(text) ? undefined : readPointer(text)
  if (isTooLong(text, path?.length)) throw pathTooLong()
  return path
}

function shown(path: Path): string {
  return quote(writePointer(path))
}
