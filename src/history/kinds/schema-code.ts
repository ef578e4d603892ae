import { isThenable } from '../../realm.js'
import { acceptsNull, jsonTypeOf } from '../../schema/inspect.js'
import { isRecord } from '../../schema/schema.js'
import type { Converter, SchemaInstructions } from '../../versions/instruction.js'
import { followConvert, followValidator } from '../copies/follow-schemas.js'
import type { SchemaKind, Side } from '../edit/editor.js'
import {
  ConverterMisuse,
  callOn,
  isObjectSchema,
  keepingHidden,
  Refusal,
  watched,
  withResult,
} from '../steps/converters.js'
import { later } from '../steps/steps.js'

export const schemaConvert: SchemaKind<SchemaInstructions['schema.convert']> = {
  edit({ direction, convert, nulls }, node, editor) {
    const run = watched(convert)
    const steps = later(() => {
      const start = editor.start(direction)
      const end = editor.start(direction === 'up' ? 'down' : 'up')
      const staysObject = isObjectSchema(start) && isObjectSchema(end)
      const hasNull = ({ node, lookup }: Side): boolean => nulls === true && acceptsNull(node, lookup)
      const givesNull = hasNull(end)
      const edit = withResult(run, (result, value) => {
        if (result === undefined) return value
        if (!staysObject || isRecord(result) || (result === null && givesNull)) return result
        throw new ConverterMisuse(
          `returned ${result === null ? 'null' : `a ${jsonTypeOf(result)}`} for an object. Edit the object, or return a new one`,
        )
      })
      return [{ ...callOn(start, keepingHidden(edit, start), editor.change), nulls: hasNull(start) }]
    })
    return { node, up: [], down: [], [direction]: steps }
  },

  phase: 'converters',
  follow: followConvert,
}

export const schemaValidator: SchemaKind<SchemaInstructions['schema.validator']> = {
  edit({ check, existed }, node, editor) {
    const run = watched(check)
    const refuse: Converter = (value, context) => {
      const message = run(value, context)
      if (typeof message === 'string') throw new Refusal(message)
      if (!isThenable(message)) return
      // Nobody awaits it, and its rejection would end the process.
      Promise.resolve(message).catch(() => {})
      throw new ConverterMisuse('returned a promise. A validator cannot be async')
    }
    const step = callOn({ node, lookup: editor.lookup }, refuse, editor.change)
    editor.check(check, { ...step, observes: true }, existed)
    return { node, up: [], down: [] }
  },

  describe: ({ existed }, subject) => [
    {
      kind: 'schema.changed',
      message: existed ? `A check on ${subject} no longer applies.` : `A new check applies to ${subject}.`,
      breaking: !existed && 'up',
    },
  ],
  follow: followValidator,
}
