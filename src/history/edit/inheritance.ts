import { originOf, ownParts } from '../../schema/edit/fields.js'
import { conjuncts, dereference, type Field, fieldsOf } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import type { Filling } from '../../versions/instruction.js'
import { ownersOf } from '../owners.js'
import { at, type Direction, type Step } from '../steps/steps.js'
import type { Edit, Editor } from './editor.js'
import { fillSteps } from './fill.js'
import { reshape } from './reshape.js'

/**
 * The nodes that declare a field for the schema that an instruction is aimed at: its own, and those of its bases.
 * `holder` is that schema, or in a trial one that extends it.
 */
export function declarationsOf(holder: Schema, name: string, editor: Editor): { own: Schema[]; inherited: Schema[] } {
  const aims = conjuncts(holder, editor.lookup).filter((node) => editor.isAim(node))
  const declares = (node: Schema): boolean => originOf(node, name) !== undefined
  const isBase = (member: Schema): boolean => ownersOf(member).some(({ id }) => id !== undefined)
  const meant = aims.length > 0 ? aims : [holder]
  const own = meant.flatMap((node) => ownParts(dereference(node, editor.lookup), isBase)).filter(declares)
  return { own, inherited: meant.flatMap((node) => conjuncts(node, editor.lookup)).filter(declares) }
}

/** The edit of an object that has a field on both sides, though one of its schemas gains or loses it. */
export function staying({ fill }: Filling, newer: Schema, older: Schema, name: string, editor: Editor): Edit {
  editor.notes.stays = true
  const steps = (direction: Direction, source: Schema, target: Schema): Step[] => {
    const [from, to] = [source, target].map((side) => fieldsOf(side, editor.lookup).get(name)) as [Field, Field]
    return [
      ...at(name, reshape(from.schema, to.schema, direction, false, editor)),
      ...(from.required ? [] : fillSteps({ fill }, { ...to, name, source }, direction, editor)),
    ]
  }
  return { node: older, down: steps('down', newer, older), up: steps('up', older, newer) }
}
