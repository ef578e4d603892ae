import { own, type Schema, sameJson } from '../schema.js'
import { jsonSchemaOf } from '../standard/convert.js'
import { type Call, Chain, call, Unspellable } from './spelling.js'

export function z(...calls: Call[]): Chain {
  return new Chain({ name: 'z' }, ...calls)
}

const TEXTS =
  'email uuid uuidv4 uuidv7 guid url ipv4 ipv6 cidrv4 cidrv6 ulid cuid cuid2 nanoid e164 base64 base64url jwt'
const iso = (name: string, ...args: unknown[]): Chain => z({ name: 'iso' }, call(name, ...args))

/** What a schema can start with, the most telling first. */
const STARTS: readonly Chain[] = [
  ...TEXTS.split(' ').map((name) => z(call(name))),
  ...['datetime', 'date', 'time', 'duration'].map((name) => iso(name)),
  iso('datetime', { offset: true }),
  ...['string', 'int', 'number', 'boolean', 'null', 'unknown'].map((name) => z(call(name))),
]
const coerced = (name: string): Chain => z({ name: 'coerce' }, call(name))
const FROM_TEXT: readonly Chain[] = [coerced('number').with(call('int')), coerced('number')]

const METHODS: Readonly<Record<string, string>> = {
  minLength: 'min',
  minimum: 'min',
  exclusiveMinimum: 'gt',
  maxLength: 'max',
  maximum: 'max',
  exclusiveMaximum: 'lt',
  multipleOf: 'multipleOf',
  pattern: 'regex',
}

/** The first expression of which the project's Zod makes this very schema. Its patterns differ between releases. */
export function spellScalar(library: object, schema: Schema, isText: boolean): Chain {
  // Zod reads "false" as true, where JSON Schema's coercion does not.
  if (isText && schema.type === 'boolean') throw new Unspellable()
  for (const start of isText ? [...FROM_TEXT, ...STARTS] : STARTS) {
    const given = meaningOf(library, start)
    // A later pattern hides the format of a start such as `z.url()`, which Zod would go on checking.
    const says = (keyword: string): boolean => given?.[keyword] === undefined || given[keyword] === schema[keyword]
    if (!given || given.type !== schema.type || !says('format') || !says('pattern')) continue
    const rules = Object.keys(METHODS)
      .filter((keyword) => keyword in schema && schema[keyword] !== given[keyword])
      .map((keyword) => call(own(METHODS, keyword) as string, argumentOf(keyword, schema[keyword])))
    if (sameJson(meaningOf(library, start.with(...rules)), schema)) return start.with(...rules)
  }
  throw new Unspellable()
}

/** A pattern is read as Unicode, which a literal without flags is not. */
function argumentOf(keyword: string, value: unknown): unknown {
  if (keyword !== 'pattern') return value
  try {
    return new RegExp(String(value), /\\[pPu]\{|[\ud800-\udfff]/.test(String(value)) ? 'u' : '')
  } catch {
    throw new Unspellable()
  }
}

function meaningOf(library: object, { calls }: Chain): Schema | undefined {
  try {
    const built = calls.slice(1).reduce((holder, { name, args }) => {
      const member = Reflect.get(holder, name)
      return args ? Reflect.apply(member, holder, args) : member
    }, library)
    return jsonSchemaOf(built)
  } catch {
    // This release of Zod lacks the builder.
    return undefined
  }
}
