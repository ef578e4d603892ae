import { isRecord } from '../../../schema/schema.js'
import { type Call, Chain } from '../../../schema/spelling/spelling.js'
import { Question } from '../drafted.js'

export const WIDTH = 120

/** The identifier that stands for a value, if one does. */
export type Names = ReadonlyMap<unknown, string>

/** Source text that is written as it is. */
export class Code {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}

export function quote(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|['\u007f-\u009f\u2028\u2029]/g, (match) => {
      if (match.length === 2) return match === '\\"' ? '"' : match
      return match === "'" ? "\\'" : `\\u${match.charCodeAt(0).toString(16).padStart(4, '0')}`
    })
  return `'${escaped}'`
}

export function key(name: string): string {
  // Written any other way, this key would set the object's prototype.
  if (name === '__proto__') return `[${quote(name)}]`
  return /^(?:[A-Za-z_$][\w$]*|[1-9]\d{0,8})$/.test(name) ? name : quote(name)
}

function definedEntries(value: Record<string, unknown>): [string, unknown][] {
  return Object.entries(value).filter(([, inner]) => inner !== undefined)
}

/** A value as source text on one line. */
export function inline(value: unknown, names: Names): string {
  const name = names.get(value)
  if (name !== undefined) return name
  if (value instanceof Chain) return value.calls.map((each) => inlineCall(each, names)).join('.')
  if (value instanceof RegExp) return String(value)
  if (value instanceof Code) return value.text
  if (value instanceof Question) return `todo(${quote(value.text)})`
  if (value instanceof Date) return quote(value.toISOString())
  if (typeof value === 'string') return quote(value)
  if (Array.isArray(value)) return `[${value.map((item) => inline(item, names)).join(', ')}]`
  if (!isRecord(value)) return String(value)
  const entries = definedEntries(value).map(([name, inner]) => `${key(name)}: ${inline(inner, names)}`)
  return entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}'
}

export function inlineCall({ name, args }: Call, names: Names): string {
  return args ? `${name}(${args.map((arg) => inline(arg, names)).join(', ')})` : name
}

/** An expression is broken in its longest argument. */
function brokenChain({ calls }: Chain, names: Names, indent: string): string {
  const length = (arg: unknown): number => inline(arg, names).length
  const [longest] = calls.flatMap(({ args = [] }) => args).sort((a, b) => length(b) - length(a))
  const argument = (arg: unknown): string => (arg === longest ? literal(arg, names, indent, WIDTH) : inline(arg, names))
  return calls.map(({ name, args }) => (args ? `${name}(${args.map(argument).join(', ')})` : name)).join('.')
}

/** A value as source text that starts `used` columns into a line indented by `indent`, broken where it is too long. */
export function literal(value: unknown, names: Names, indent: string, used: number): string {
  const flat = inline(value, names)
  if (used + flat.length < WIDTH) return flat
  if (value instanceof Chain) return brokenChain(value, names, indent)
  if (!/^[[{]./.test(flat) || flat.length === 2) return flat
  const inner = `${indent}  `
  const line = (start: string, item: unknown): string =>
    `${inner}${start}${literal(item, names, inner, inner.length + start.length)},\n`
  if (Array.isArray(value)) return `[\n${value.map((item) => line('', item)).join('')}${indent}]`
  const entries = definedEntries(value as Record<string, unknown>)
  return `{\n${entries.map(([name, item]) => line(`${key(name)}: `, item)).join('')}${indent}}`
}
