import { isRecord, own, sameJson } from '../../../schema/schema.js'
import type { ParameterPart, ParameterStyle, Styles } from '../../../versions/messages.js'
import { code, Mistake } from '../../edit/editor.js'
import { PARAMETER_PARTS, sampleOf, styleOf, styleProblems, stylesOf, withDefaults } from '../../messages/styles.js'
import type { HadKey } from './key.js'

const PLACES: Record<ParameterPart, string> = {
  querystring: 'query parameter',
  params: 'path parameter',
  headers: 'header',
}

export const styles: HadKey = {
  edit(value, editor) {
    const { shape } = editor
    const lookup = editor.shapes.lookupAt(editor.change.index + 1)
    const [problem] = styleProblems(value, shape, lookup)
    if (problem) throw new Mistake(problem)
    const merged = { ...stylesOf(shape) }
    for (const [part, name, style] of entriesOf(value)) merged[part] = { ...merged[part], [name]: style }
    editor.shape = { ...shape, notes: { ...shape.notes, styles: merged } }
    return entriesOf(value).some(
      ([part, name, style]) => !sameJson(withDefaults(part, style), styleOf(shape, part, name, lookup)),
    )
  },

  describe: (value, newer) =>
    entriesOf(value).map(([part, name, style]) => {
      const before = withDefaults(part, style)
      const listed = newer && withDefaults(part, own(stylesOf(newer)[part], name))
      const after = sameJson(before, listed) ? undefined : listed
      const how = after ? `now written as ${sampleOf(name, after)} instead of` : 'no longer written as'
      const message = `: the ${PLACES[part]} ${code(name)} is ${how} ${sampleOf(name, before)}`
      return { message, breaking: true, field: name, before, after }
    }),
}

function entriesOf(value: unknown): [ParameterPart, string, ParameterStyle][] {
  return PARAMETER_PARTS.flatMap((part) =>
    Object.entries((value as Styles | null)?.[part] ?? {})
      .filter(([, style]) => isRecord(style))
      .map(([name, style]): [ParameterPart, string, ParameterStyle] => [part, name, style]),
  )
}
