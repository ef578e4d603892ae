import { addField, updateField } from '../../schema/edit/fields.js'
import { fieldNames } from '../../schema/inspect.js'
import type { Fields } from '../../versions/instruction.js'
import { withStylesRenamed } from '../messages/styles.js'
import { parameterNames } from '../routes/paths.js'
import { drop, type Step } from '../steps/steps.js'
import { Mistake } from './editor.js'
import type { RouteEditor } from './route-editor.js'

/** A parameter that only changed its name follows the path, unless an instruction of its own saw to that. */
export function renameParameters(newerPath: string, olderPath: string, editor: RouteEditor): void {
  const [newer, older] = [parameterNames(newerPath), parameterNames(olderPath)]
  const added = newer.filter((name) => !older.includes(name))
  if (added.length === 0 || newer.length !== older.length) return
  const params = editor.shape.request.params ?? editor.readMedia({ type: 'object' })
  editor.shape = { ...editor.shape, request: { ...editor.shape.request, params } }
  const key = params.schemas['']?.key
  if (key === undefined) return
  const pairs = newer.map((name, index) => [name, older[index] as string] as const).filter(([a, b]) => a !== b)
  editor.shape = withStylesRenamed(editor.shape, 'params', (name) => pairs.find(([each]) => each === name)?.[1] ?? name)
  editor.edit(key, (schema, schemaEditor) => {
    const names = fieldNames(schema, schemaEditor.lookup)
    const removed = older.filter((name) => !newer.includes(name))
    if (removed.every((name) => names.has(name))) return { node: schema, down: [], up: [] }
    const open = pairs.filter(([, oldName]) => !removed.includes(oldName) || !names.has(oldName))
    if (isReordered(newerPath, olderPath)) {
      throw new Mistake(
        'has path parameters that were both renamed and reordered. Rename them with .params.field().had().',
      )
    }
    // One may take the name of another, so each steps aside first.
    const aside = (name: string): string => `\0${name}`
    const renames = [
      ...open.map(([name]) => [name, aside(name)]),
      ...open.map(([name, oldName]) => [aside(name), oldName]),
    ] as [string, string][]
    let node = schema
    for (const [name, oldName] of open) {
      const required = !olderPath.endsWith(`:${oldName}?`)
      if (!names.has(name))
        node = addField(node, name, { schema: schemaEditor.read({ type: 'string' }), required }, schemaEditor)
    }
    for (const [from, name] of renames) {
      node = updateField(node, from, { name }, schemaEditor)
      schemaEditor.notes.fates.push({ holder: [], is: 'renamed', name: from, to: name })
    }
    const move = (from: string, to: string): Step => ({ op: 'move', from: [from], to: [to] })
    // Only a link takes parameters down.
    const down = renames.map(([from, to]) => move(from, to))
    if (open.every(([name]) => added.includes(name))) {
      // A converter may have looked the new parameter up already.
      const fills = open.map(([key, oldName]): Step => {
        return { op: 'fill', key, value: (params: Fields) => params[oldName], change: editor.change }
      })
      return { node, down, up: [...fills, ...drop(open.map(([, oldName]) => oldName))] }
    }
    return { node, down, up: renames.toReversed().map(([to, from]) => move(from, to)) }
  })
}

/** Whether a segment that stands before a parameter in both paths, as `posts` does in `/posts/:id`, changed places. */
export function isReordered(newerPath: string, olderPath: string): boolean {
  const leads = (path: string): string[] => [...path.matchAll(/([^/]*)\/:/g)].map(([, lead]) => lead as string)
  const older = leads(olderPath)
  return leads(newerPath).some((lead, index) => lead !== older[index] && lead !== '' && older.includes(lead))
}
