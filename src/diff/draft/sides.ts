import type { Side } from '../source.js'
import { type Call, type Question, questionsIn, type Sides, type Written } from './drafted.js'
import { key } from './print/literal.js'
import { type Focus, typeText } from './print/types.js'
import { rootOf } from './shapes.js'
import type { Drafting } from './site.js'

/** Nothing for an instruction that asks for no value and no function. */
export function sidesOf(drafting: Drafting, { calls, site, heirs }: Written): Sides | undefined {
  const last = calls.at(-1) as Call
  if (!site || questionsIn(calls).every(({ answers }: Question) => answers.length > 0)) return undefined
  const { subject, anchor } = site
  const { findings, renamed } = drafting.comparison
  const isEdited = (name: string): boolean =>
    findings.some(
      ({ kind, place }) =>
        place.subject.schema === (renamed.get(name) ?? name) && !/^schema\.(added|removed|renamed)$/.test(kind),
    )
  const typeOn = (side: Side, focus: Focus): string | undefined => {
    const root = rootOf(drafting, subject, side)
    return root && typeText({ reader: drafting.comparison[side], isEdited }, root, focus)
  }
  const typed = (newerFocus: Focus, olderFocus?: Focus): Sides | undefined => {
    const [newer, older] = [typeOn('newer', newerFocus), olderFocus && typeOn('older', olderFocus)]
    return newer && (older || !olderFocus) ? { label: subject.schema ?? subject.part ?? '', newer, older } : undefined
  }
  const holder: Focus = { path: anchor.field.slice(0, -1) }
  const field: Focus = anchor.field.length > 0 ? { ...holder, only: anchor.field.slice(-1) } : holder

  // An endpoint's converter has types for a body alone, and one for errors gets bodies of every status.
  if (last.name === 'convertRequest' && subject.part !== 'body') return undefined
  if (last.name === 'convertResponse' && last.args?.length !== 1) return undefined
  if (heirs) {
    // The converter reads the field that went, and writes those that came into the same object.
    const source = { reader: drafting.comparison.newer, isEdited }
    const more = heirs.map(({ name, shape }) => `${key(name)}?: ${typeText(source, shape, { path: [] })}`)
    return heirs.length > 0 ? typed({ ...holder, only: heirs.map(({ name }) => name) }, { ...field, more }) : undefined
  }
  if (calls.some(({ name }) => name === 'member')) return typed(field, last.name === 'didntExist' ? field : undefined)
  if (last.name === 'didntExist') return typed(field, holder)
  if (last.name === 'existedAs') return typed(holder)
  return last.name === 'had' ? typed(field) : typed(holder, holder)
}
