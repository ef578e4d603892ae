import { readPointer, writePointer } from '../../schema/json-pointer.js'
import type { Path } from '../../versions/instruction.js'
import { isIndex } from './read-path.js'

/** A field's path as someone wrote it. */
export interface Spelling {
  path: Path
  /** Another path, written in the same way. */
  write(path: Path): string
}

/** How a segment is written: after a dot, or between brackets and perhaps quotes. */
type Form = '.' | '[' | '["' | "['"

const SEGMENT = /\[(?:"([^"]*)"|'([^']*)'|([^[\]]*))\]|(?:^|(?<!^)\.)([^.[\]]+)/y

/** What may stand for the root: in a URI fragment, in JSONPath, and in the paths of older validators. */
const ROOT = /^(?:#(?=\/)|\$?\.|\$(?=\[))?/

/** A JSON pointer, or a path with dots and brackets. */
export function readSpelling(whole: string): Spelling | undefined {
  const root = ROOT.exec(whole)?.[0] ?? ''
  const text = whole.slice(root.length)
  const pointer = readPointer(text)
  if (pointer) return { path: pointer, write: (path) => root + writePointer(path) }
  const path: string[] = []
  const forms: Form[] = []
  for (SEGMENT.lastIndex = 0; SEGMENT.lastIndex < text.length; ) {
    const [match, double, single, bare, dotted] = SEGMENT.exec(text) ?? []
    if (match === undefined) return undefined
    path.push((double ?? single ?? bare ?? dotted) as string)
    forms.push(double !== undefined ? '["' : single !== undefined ? "['" : bare !== undefined ? '[' : '.')
  }
  return { path, write: (other) => root + written(other, formsFor(other, path, forms)) }
}

/** A field whose own name holds dots or brackets. */
export function literalSpelling(name: string): Spelling {
  return { path: [name], write: writeDotted }
}

export function writeDotted(path: Path): string {
  return written(path, [])
}

/** Indexes keep their forms in order. Names keep theirs from the end, and a new one is written as its neighbours are. */
function formsFor(path: Path, original: Path, forms: readonly Form[]): Form[] {
  const indexes = forms.filter((_, position) => isIndex(original[position] as string))
  const [first = '.', ...names] = forms.filter((_, position) => !isIndex(original[position] as string))
  const extra = names[0] ?? first
  const start = path.findIndex((segment) => !isIndex(segment))
  const formOf = (segment: string, position: number): Form =>
    isIndex(segment) ? (indexes.pop() ?? '.') : position === start ? first : (names.pop() ?? extra)
  return [...path.entries()]
    .reverse()
    .map(([position, segment]) => formOf(segment, position))
    .reverse()
}

function written(path: Path, forms: readonly Form[]): string {
  const parts = path.map((segment, position) => {
    const wanted = forms[position] ?? '.'
    const needsQuotes =
      (wanted === '.' && path.length > 1 && /[.[\]]/.test(segment)) || (wanted === '[' && /[[\]]/.test(segment))
    const form = needsQuotes ? '["' : wanted
    if (form === '.') return position === 0 ? segment : `.${segment}`
    return `${form}${segment}${form.slice(1)}]`
  })
  return parts.join('')
}
