import { code } from '../../history/edit/editor.js'
import { pathsOf } from '../../history/kinds/index.js'
import type { Entry } from '../../versions/entry.js'
import type { Instruction, Path, StandIn } from '../../versions/instruction.js'

const list = (paths: readonly Path[]): string =>
  new Intl.ListFormat('en').format(paths.map((path) => code(path.join('.'))))

/** What happens to a response where an entry, which reads forward in time, is undone. */
export function wayDown(entry: Entry, instruction: Instruction): string {
  const { kind, schema, field, before, after, message } = entry
  const { takes, gives } = pathsOf(instruction)
  const owner = schema === undefined ? 'the response' : code(schema)
  const place = field === undefined ? owner : `${code(field)} of ${owner}`
  if (kind === 'field.added') return `${place} is left out.`
  if (kind === 'field.removed') return `${place} is put back.`
  if (kind === 'field.renamed' || kind === 'field.moved' || instruction.kind === 'fields.were') {
    return `${list(takes)} of ${owner} ${takes.length === 1 ? 'becomes' : 'become'} ${list(gives)}.`
  }
  if (kind === 'member.renamed') return `In ${place}, ${code(after)} becomes ${code(before)}.`
  if (kind === 'member.added') {
    const { as, omit } = instruction as StandIn
    const fate = as !== undefined ? `becomes ${code(as)}` : omit ? 'is left out' : 'has no counterpart'
    return `In ${place}, ${code(after)} ${fate}.`
  }
  if (kind === 'endpoint.changed' && typeof before === 'number') {
    return `The status ${after === undefined ? '' : `${after} `}becomes ${before}.`
  }
  const isNewType = field !== undefined && message.endsWith(` changed from ${before} to ${after}.`)
  return isNewType ? `${place} goes from ${after} to ${before}.` : `This is undone: ${message}`
}
