import { once } from '../../cached.js'
import { isThenable } from '../../realm.js'
import { defaultOf, fieldNames, fieldsOf, intersectionOf, isDemanded, referenceOf } from '../../schema/inspect.js'
import { isRecord, type Schema, without } from '../../schema/schema.js'
import { readField } from '../../schema/values/json.js'
import type { Converter, Fields, Filling, Path } from '../../versions/instruction.js'
import { type Editor, quote } from '../edit/editor.js'
import { ConverterMisuse, callOn, Refusal, wrapping } from '../steps/converters.js'
import type { Direction, Step } from '../steps/steps.js'
import type { Comparison } from './comparison.js'

/*
 * A value of a copy may lack what every value of its source has. These keep anything from being made up for it.
 */

/** An instruction's `fill`, for a copy. `always` would overwrite what a PATCH leaves alone. */
export function fillingFor({ fill, always }: Filling, holder: Path, comparison: Comparison): Filling {
  return {
    fill: typeof fill === 'function' ? readingWhatIsThere(fill as Converter, holder, comparison) : fill,
    always: always && !comparison.isPartial(holder),
  }
}

/** `read`, failing when it asks for a field that the source would have had, and the copy does not. */
export function readingWhatIsThere(read: Converter, holder: Path, comparison: Comparison): Converter {
  if (comparison.isNamed) return read
  const { names, stages } = comparison.options
  // The older side of the change is known only once the history is complete.
  const unsure = once(() =>
    [stages.change, stages.change + 1].flatMap((stage) => {
      const { copy, source } = comparison.fields(holder, stage)
      return [...source].flatMap(([name, { required }]) =>
        !copy.has(name) || (required && !copy.get(name)?.required) ? name : [],
      )
    }),
  )
  const get = (object: Fields, name: string | symbol): unknown => {
    const value: unknown = Reflect.get(object, name)
    if (value !== undefined || !unsure().includes(name as string)) return value
    throw new ConverterMisuse(
      `read ${quote(name)}, which ${names.copy} lacks. If it can do without, name the copy in the instruction too`,
    )
  }
  return wrapping(read, (value, context) => {
    const guarded = unsure().length > 0 && isRecord(value) ? new Proxy(value, { get }) : value
    const unguarded = (result: unknown): unknown => (result === guarded ? value : result)
    const result = read(guarded, context)
    return isThenable(result) ? Promise.resolve(result).then(unguarded) : unguarded(result)
  })
}

/** A converter of `were`, for values that have only some of its fields. A request is refused; a response says nothing. */
export function needingAll(convert: Converter, names: readonly string[], direction: Direction): Converter {
  return wrapping(convert, (value, context) => {
    const has = (name: string): boolean =>
      [name, name.toLowerCase()].some((each) => readField(value as Fields, each) !== undefined)
    if (names.every(has)) return convert(value, context)
    if (direction === 'down') return {}
    throw new Refusal(`must have all of ${listed(names)}, or none of them`)
  })
}

/** Refuses a request in which moves have made only a part of an object on the way to `path`. */
export function wholeParents(holder: Schema, path: Path, editor: Editor): Step[] {
  const { lookup } = editor
  const check = (schema: Schema, value: unknown, depth: number): void => {
    const name = path[depth] as string
    const inner = isRecord(value) && depth < path.length - 1 ? readField(value, name) : undefined
    if (!isRecord(inner)) return
    const parent = fieldsOf(schema, lookup).get(name)?.schema ?? {}
    const demanded = [...fieldsOf(parent, lookup)].flatMap(([key, field]) => (isDemanded(field, lookup) ? key : []))
    if (demanded.some((key) => readField(inner, key) === undefined)) {
      throw new Refusal(`must have all or none of the fields that make up ${quote(name)}: ${listed(demanded)}`)
    }
    check(parent, inner, depth + 1)
  }
  if (path.length < 2 || fieldNames(holder, lookup).size === 0) return []
  return [{ ...callOn({ node: holder, lookup }, (value) => check(holder, value, 0), editor.change), observes: true }]
}

/** An older schema for a field that must stay absent when it is not sent. */
export function withoutDefault(written: object, { options, lookup }: Comparison): object {
  const node = options.shapes.library.read(written)
  if (defaultOf(node, lookup) === undefined) return written
  const rest = without(node, 'default')
  return referenceOf(node) === undefined ? rest : intersectionOf(rest)
}

export function listed(names: readonly string[]): string {
  return new Intl.ListFormat('en').format(names.map(quote))
}
