import { originOf } from '../../schema/edit/fields.js'
import { acceptsNull, conjuncts, referTo } from '../../schema/inspect.js'
import { isJsonSchema } from '../../schema/library.js'
import { mapValues } from '../../schema/schema.js'
import { isMarkedOptional } from '../../schema/written.js'
import type { Converter, Fields, Path, SchemaInstructions } from '../../versions/instruction.js'
import { quote, type SchemaKind } from '../edit/editor.js'
import { hiddenFields } from '../lineage.js'
import { wrapping } from '../steps/converters.js'
import type { Direction } from '../steps/steps.js'
import { both, CannotFollow, type Comparison } from './comparison.js'
import { fillingFor, listed, needingAll, readingWhatIsThere, withoutDefault } from './partial-values.js'

/*
 * What each instruction on a field of a source says of a marked copy.
 */

export type Follow<Kind extends keyof SchemaInstructions> = SchemaKind<SchemaInstructions[Kind]>['follow']

export const OWN_INSTRUCTION = 'Give the copy an instruction of its own in this version.'

/** For an instruction that means the same wherever the field is. */
export function followAsItIs<Data extends { path: Path }>(instruction: Data, comparison: Comparison): Data | undefined {
  return comparison.schemas(instruction.path) && instruction
}

export const followDidntExist: Follow<'field.didntExist'> = (instruction, comparison) => {
  const { path } = instruction
  const { lookup, options } = comparison
  const origins = conjuncts(referTo(options.ids.source), lookup).flatMap(
    (node) => originOf(node, path[0] as string) ?? [],
  )
  // The source has the field from two schemas, and keeps it when one loses it.
  const stays = path.length === 1 && new Set(origins).size > 1
  if (stays || !comparison.field(path)) return undefined
  return { ...instruction, ...fillingFor(instruction, path.slice(0, -1), comparison) }
}

export const followExistedAs: Follow<'field.existedAs'> = (instruction, comparison) => {
  const [holder, name] = [instruction.path.slice(0, -1), instruction.path.at(-1) as string]
  const object = comparison.schemas(holder)?.copy
  const fields = comparison.fields(holder)
  if (!object || fields.copy.has(name) || fields.source.has(name) || !isJsonSchema(instruction.schema)) return undefined
  const headKeeps = hiddenFields(object, comparison.lookup).some(([hidden]) => hidden === name)
  if (!comparison.isNamed && !headKeeps && !comparison.hasAllFields(holder)) return undefined
  const partial = comparison.isPartial(holder) && {
    optional: true,
    schema: withoutDefault(instruction.schema, comparison),
  }
  return { ...instruction, ...fillingFor(instruction, holder, comparison), ...partial }
}

export const followHad: Follow<'field.had'> = (instruction, comparison) => {
  const { path, up, down } = instruction
  const { name, schema, optional, nullable, ...keywords } = instruction.changes
  const field = comparison.field(path)
  if (!field) return undefined
  const holder = path.slice(0, -1)
  if ((schema ?? up ?? down) !== undefined && !comparison.isNamed && !comparison.isAlike(path)) {
    throw new CannotFollow(`has a schema of its own for ${quote(path.join('.'))}. ${OWN_INSTRUCTION}`)
  }
  const isPartial = comparison.isPartial(holder)
  const { required } = field.copy
  const defaults = comparison.keyword(path, 'default')
  const refusesDefault = defaults.copy === undefined && (isPartial || defaults.source !== undefined)
  const isFollowed = (keyword: string): boolean =>
    !(keyword === 'default' && refusesDefault) && (comparison.isNamed || comparison.sharesKeyword(path, keyword))
  const changes: Fields = { name, ...Object.fromEntries(Object.entries(keywords).filter(([key]) => isFollowed(key))) }

  const isOptional = isJsonSchema(schema) && isMarkedOptional(schema)
  if (required === field.source.required && (required || !isPartial))
    changes.optional = optional ?? (isOptional || undefined)
  else if (isOptional) changes.optional = !required
  changes.schema = refusesDefault && isJsonSchema(schema) ? withoutDefault(schema, comparison) : schema

  // A PATCH often takes a null that its source does not, to clear the field.
  const takesNull = both(field, (each) => acceptsNull(each.schema, comparison.lookup))
  const hasOwnNull = takesNull.copy !== takesNull.source
  changes.nullable = hasOwnNull ? (schema === undefined ? undefined : takesNull.copy) : nullable
  const converter = (convert: Converter | undefined): Converter | undefined =>
    convert && hasOwnNull
      ? wrapping(convert, (value, context) => (value === null ? null : convert(value, context)))
      : convert
  return {
    ...instruction,
    ...fillingFor(instruction, holder, comparison),
    changes,
    up: converter(up),
    down: converter(down),
  }
}

export const followDidntHave: Follow<'field.didntHave'> = (instruction, comparison) => {
  const { path } = instruction
  const keywords = instruction.keywords.filter((each) => comparison.isNamed || comparison.sharesKeyword(path, each))
  return comparison.field(path) && keywords.length > 0 ? { ...instruction, keywords } : undefined
}

export const followWasAt: Follow<'field.wasAt'> = (instruction, comparison) => {
  const { path } = instruction
  const isPartial = path.some((_, depth) => comparison.isPartial(path.slice(0, depth)))
  return comparison.field(path) && { ...instruction, isPartial: instruction.isPartial || isPartial }
}

export const followWere: Follow<'fields.were'> = (instruction, comparison) => {
  const { paths } = instruction
  const [holder, names] = [paths[0]?.slice(0, -1) ?? [], paths.map((path) => path.at(-1) as string)]
  const fields = paths.flatMap((path) => comparison.field(path) ?? [])
  if (fields.length === 0) return undefined
  if (fields.length < paths.length) {
    throw new CannotFollow(
      `has only some of ${listed(names)}, and were() needs them all. Give it the others, or an instruction of its own in this version.`,
    )
  }
  const hasOwnNull = fields.some(
    ({ copy, source }) => acceptsNull(copy.schema, comparison.lookup) && !acceptsNull(source.schema, comparison.lookup),
  )
  if (!comparison.isNamed && (hasOwnNull || !paths.every((path) => comparison.isAlike(path)))) {
    throw new CannotFollow(`has schemas of its own for ${listed(names)}. ${OWN_INSTRUCTION}`)
  }
  const isPartial =
    fields.some(({ copy, source }) => source.required && !copy.required) ||
    (fields.every(({ copy }) => !copy.required) && comparison.isPartial(holder))
  const isStricter = fields.some(({ copy, source }) => copy.required && !source.required)
  const converter = (direction: Direction, reads: readonly string[]): Converter | undefined => {
    const convert = instruction[direction]
    if (typeof convert !== 'function') return convert
    const guarded = readingWhatIsThere(convert, holder, comparison)
    return isPartial ? needingAll(guarded, reads, direction) : guarded
  }
  const keepsRequired = fields.some(({ copy }) => copy.required)
  const adapted = {
    ...instruction,
    up: converter('up', Object.keys(instruction.fields)),
    down: converter('down', names),
  }
  if (isStricter) return { ...adapted, optional: false }
  if (!isPartial || keepsRequired) return adapted
  const older = mapValues(instruction.fields, (type) => (isJsonSchema(type) ? withoutDefault(type, comparison) : type))
  return { ...adapted, fields: older, optional: true }
}
