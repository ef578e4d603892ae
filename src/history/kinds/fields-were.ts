import { addField, updateField } from '../../schema/edit/fields.js'
import { fieldNames, fieldsOf } from '../../schema/inspect.js'
import { isRecord, type Schema } from '../../schema/schema.js'
import { isMarkedOptional } from '../../schema/written.js'
import type { Converter, SchemaInstructions } from '../../versions/instruction.js'
import { followWere } from '../copies/follow-fields.js'
import { Collision, code, Mistake, quote, type SchemaKind } from '../edit/editor.js'
import { fillSteps } from '../edit/fill.js'
import { editField, unknownField } from '../edit/locate.js'
import { ConverterMisuse, watched, withResult } from '../steps/converters.js'
import { type Direction, drop, type Step } from '../steps/steps.js'

export const fieldsWere: SchemaKind<SchemaInstructions['fields.were']> = {
  edit(instruction, root, editor) {
    const { paths, fields, optional } = instruction
    const [first] = paths
    const newNames = paths.map((path) => path.at(-1) as string)
    const oldNames = Object.keys(fields)
    if (!first || oldNames.length === 0) throw new Mistake('needs at least one field on each side of were().')
    if (new Set(paths.map((path) => quote(path.slice(0, -1)))).size > 1) {
      throw new Mistake(`has ${newNames.map(quote).join(' and ')} in different objects. Move them with wasAt() first.`)
    }
    return editField(root, first, editor, (holder) => {
      const present = fieldsOf(holder, editor.lookup)
      const missing = paths.find((path) => !present.has(path.at(-1) as string))
      if (missing) throw unknownField(root, missing, editor.lookup)
      const taken = oldNames.find((name) => present.has(name) && !newNames.includes(name))
      if (taken !== undefined) throw new Collision(`already has a field ${quote(taken)}. List it in fields() too.`)
      let node = newNames.reduce((rest, name) => updateField(rest, name, undefined, editor), holder)
      for (const [name, type] of Object.entries(fields)) {
        node = addField(
          node,
          name,
          { schema: editor.read(type), required: !(optional ?? isMarkedOptional(type)) },
          editor,
        )
      }
      for (const name of newNames) editor.notes.fates.push({ holder: first.slice(0, -1), is: 'split', name })
      editor.lineage(holder).remember([...newNames, ...oldNames])

      const steps = (
        direction: Direction,
        source: Schema,
        reads: string[],
        target: Schema,
        writes: string[],
      ): Step[] => {
        const convert = instruction[direction]
        const dropped = drop(reads.filter((name) => !writes.includes(name)))
        if (convert) {
          const declared = [...fieldNames(source, editor.lookup)]
          const run = returningFields(watched(convert))
          return [{ op: 'derive', run, reads, writes, fields: declared, change: editor.change }, ...dropped]
        }
        const lacking = [...fieldsOf(target, editor.lookup)].filter(
          ([name]) => writes.includes(name) && !reads.includes(name),
        )
        return [
          ...dropped,
          ...lacking.flatMap(([name, field]) => fillSteps({}, { ...field, name, source }, direction, editor)),
        ]
      }
      return {
        node,
        down: steps('down', holder, newNames, node, oldNames),
        up: steps('up', node, oldNames, holder, newNames),
      }
    })
  },

  describe({ paths, fields }, subject) {
    const parent = paths[0]?.slice(0, -1) ?? []
    const [before, after] = [Object.keys(fields), paths.map((path) => path.join('.'))]
    const list = (names: string[]): string => new Intl.ListFormat('en').format(names.map(code))
    const message = `${list(before.map((name) => [...parent, name].join('.')))} of ${subject} ${before.length === 1 ? 'is' : 'are'} now ${list(after)}.`
    return [
      {
        kind: 'field.changed',
        message,
        breaking: true,
        field: after[0],
        before: before.join(', '),
        after: after.join(', '),
      },
    ]
  },

  paths: ({ paths, fields }) => ({
    takes: paths,
    gives: Object.keys(fields).map((name) => [...(paths[0] ?? []).slice(0, -1), name]),
  }),
  extensions: 'checked',
  follow: followWere,
}

function returningFields(convert: Converter): Converter {
  return withResult(convert, (result) => {
    if (!isRecord(result)) throw new ConverterMisuse("must return an object with the other side's fields")
    return result
  })
}
