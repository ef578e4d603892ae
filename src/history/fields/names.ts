import { PathTooLongError } from '../../errors.js'
import { sameJson } from '../../schema/schema.js'
import type { Path } from '../../versions/instruction.js'
import { literalSpelling, readSpelling, type Spelling } from './spelling.js'

const MAX_LENGTH = 1024
const MAX_DEPTH = 32

/** One name in a text such as `-amount, customer.name`. */
export interface Name extends Spelling {
  /** Without its sign. */
  text: string
}

export function isTooLong(text: string, depth = 0): boolean {
  return text.length > MAX_LENGTH || depth > MAX_DEPTH
}

export function pathTooLong(): Error {
  return new PathTooLongError(MAX_LENGTH, MAX_DEPTH)
}

/** `isField` tells a field that has dots or brackets in its own name. One that is too long has no path. */
export function readName(text: string, isField: (name: string) => boolean): Name | 'too long' | undefined {
  if (isTooLong(text)) return 'too long'
  const spelling = /[.[\]/]/.test(text) && isField(text) ? literalSpelling(text) : readSpelling(text)
  if (spelling && isTooLong(text, spelling.path.length)) return 'too long'
  return spelling && { ...spelling, text }
}

/** A name that has not moved stays byte for byte. */
export function spell(name: Name, path: Path): string {
  return sameJson(path, name.path) ? name.text : name.write(path)
}

/**
 * The entries of a text with commas, each with its name replaced by those that `map` gives. Its sign and its spaces
 * stay, and a `+` is a space in a query.
 */
export function mapNames(text: string, map: (name: string) => readonly string[]): string[] {
  return text.split(',').flatMap((entry) => {
    const lead = /^\s*[-+]?\s*/.exec(entry)?.[0] ?? ''
    const name = entry.slice(lead.length).trimEnd()
    if (name === '') return entry
    const trail = entry.slice(lead.length + name.length)
    return map(name).map((each) => (each !== name && /^[-+]/.test(each) ? each : lead + each) + trail)
  })
}
