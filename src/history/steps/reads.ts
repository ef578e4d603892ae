import { cached } from '../../cached.js'
import type { Converter } from '../../versions/instruction.js'
import { declaredAs } from './converters.js'

/*
 * What a function's text shows that it cannot read. In doubt it may, which costs time or a refusal.
 */

/** A name, or a flat pattern such as `{ id, ...rest }`. */
const PARAMETER = String.raw`(?:[\w$]+|\{[\w$\s,:.]*\})`
const LIST = String.raw`\(\s*(?:(${PARAMETER})\s*(?:,\s*(${PARAMETER})\s*)?,?\s*)?\)`
const HEAD = new RegExp(String.raw`^(?:async\b\s*)?(?:([\w$]+)\s*=>|(?:function\b\s*)?[\w$]*\s*${LIST}\s*(?:=>)?)`)
const OPAQUE = /\barguments\b|\beval\b|\[native code\]|\\u/
const INNER_FUNCTION = /=>|\bfunction\b/

const answers = new WeakMap<Converter, Map<string, boolean>>()

/** Whether a converter may read a field of its value, or of its context. Returning the value reads nothing. */
export function mayRead(convert: Converter, argument: 'value' | 'context', field: string): boolean {
  const declared = declaredAs(convert)
  return cached(
    cached(answers, declared, () => new Map()),
    `${argument} ${field}`,
    () => shows(sourceOf(declared), argument, field),
  )
}

/** Whether a function takes a value and never mentions it again, as `(_, context) => context.version` does. */
export function ignoresValue(convert: Converter): boolean {
  const source = sourceOf(convert)
  const head = HEAD.exec(source)
  const name = head?.[1] ?? head?.[2] ?? '{'
  return !name.startsWith('{') && !OPAQUE.test(source) && !wordsIn(source.slice(head?.[0].length)).includes(name)
}

/** Whether a converter may make anything else of a field: by reading it, or by a result that lacks or overwrites it. */
export function mayAlter(convert: Converter, field: string): boolean {
  return mayRead(convert, 'value', field) || !keepsUnnamed(sourceOf(convert))
}

/** Whether each result is nothing, the value itself, or a copy of it with fields that the text names. */
function keepsUnnamed(source: string): boolean {
  const head = HEAD.exec(source) as RegExpExecArray
  const body = source.slice(head[0].length).trim()
  const word = escaped(nameIn(head[1] ?? head[2] ?? '') ?? '(?!)')
  const isKept = new RegExp(String.raw`^[\s(]*(?:[;}]|${word}\s*(?:[;}]|$)|\{\s*\.\.\.${word}\s*[,}])`)
  const addsUnnamed = new RegExp(String.raw`\.\.\.(?!${word}\s*[,}])|[{,]\s*\[`)
  const results = body.startsWith('{') ? body.split(/\breturn\b/).slice(1) : [body]
  return results.every((result) => isKept.test(result) && !addsUnnamed.test(result))
}

function shows(source: string, argument: 'value' | 'context', field: string): boolean {
  const head = HEAD.exec(source)
  if (!head || OPAQUE.test(source)) return true
  const parameter = argument === 'value' ? (head[1] ?? head[2]) : head[3]
  if (parameter === undefined) return false
  if (wordsIn(source).includes(field)) return true
  const name = nameIn(parameter)
  return name !== undefined && isHandedOn(name, source.slice(head[0].length))
}

/** The variable that gets the fields which a parameter does not name. */
function nameIn(parameter: string): string | undefined {
  return /^[\w$]+$|(?<=\.\.\.\s*)[\w$]+/.exec(parameter)?.[0]
}

function sourceOf(convert: Converter): string {
  return Function.prototype.toString.call(declaredAs(convert))
}

function wordsIn(text: string): string[] {
  return text.split(/[^\p{ID_Continue}$]+/u)
}

function escaped(name: string): string {
  return name.replaceAll('$', '\\$')
}

/** Whether a variable is used in another way than to name one of its fields, or as the function's result. */
function isHandedOn(name: string, body: string): boolean {
  const word = escaped(name)
  const returned = new RegExp(
    String.raw`(?:^|\breturn\b)[\s(]*\{\s*\.\.\.${word}\s*[,}]|\breturn ${word}\s*(?:;|\}$)`,
    'g',
  )
  const rest = INNER_FUNCTION.test(body) ? body : body.replace(returned, '')
  const uses = rest.matchAll(new RegExp(String.raw`(?<![\w$]|[^.]\.)${word}(?![\w$])(?:\??\.([\w$]+))?`, 'g'))
  return [...uses].some(([, field]) => field === undefined || field in Object.prototype)
}
