import type { Ajv, ErrorObject, SchemaValidateFunction, ValidateFunction } from 'ajv'
import { cached, once } from '../../cached.js'
import { createAjv } from '../../migration/validator.js'
import { toJsonSchema } from '../../schema/emit.js'
import { referenceOf, referTo } from '../../schema/inspect.js'
import { ANNOTATIONS, isRecord, type Lookup, type Schema, withReferenceReplaced } from '../../schema/schema.js'
import { childrenOf, mapChildren } from '../../schema/walk.js'
import { copyOf } from '../values.js'
import { type Misfit, misfitOf } from './misfit.js'

/** One node alone. Each schema inside it that holds others is a number, which counts among `inner`. */
interface Shell {
  text: string
  inner: Schema[]
  /** Set where the node only stands for a named schema. */
  target: string | undefined
}

type Place = Parameters<SchemaValidateFunction>[3]

/** What the keyword for inner schemas gets as `this`. */
interface Frame {
  checker: Checker
  inner: Schema[]
  strips: boolean
}

const INNER = 'x-inner'
/** A node this short is checked sooner than it is remembered. */
const SMALL = 400
const shells = new WeakMap<Schema, Shell>()

function rulesOf(node: Schema): Schema {
  const says = ([keyword]: [string, unknown]): boolean =>
    !ANNOTATIONS.has(keyword) && !/^(x-|definitions$)/.test(keyword)
  return Object.fromEntries(Object.entries(node).filter(says))
}

function shellOf(node: Schema): Shell {
  const inner: Schema[] = []
  const id = referenceOf(node)
  const rules = rulesOf(id === undefined ? node : withReferenceReplaced(node, {}))
  const isLeaf = (child: Schema): boolean => referenceOf(child) === undefined && childrenOf(child).length === 0
  const shell = mapChildren(rules, (child) => (isLeaf(child) ? rulesOf(child) : { [INNER]: inner.push(child) - 1 }))
  if (id !== undefined) shell[INNER] = inner.push(referTo(id)) - 1
  return { text: JSON.stringify(toJsonSchema(shell)), inner, target: Object.keys(rules).length === 0 ? id : undefined }
}

/** Ajv's validators for single nodes. Most nodes recur in many schemas and versions, and are compiled once. */
export class NodeValidators {
  readonly #known = [new Map<string, ValidateFunction>(), new Map<string, ValidateFunction>()] as const
  readonly #instances = [once(() => createNodeAjv(false)), once(() => createNodeAjv(true))] as const

  of(text: string, strips: boolean): ValidateFunction {
    const index = strips ? 1 : 0
    return (
      this.#known[index].get(text) ??
      cached(this.#known[index], text, () => this.#instances[index]().compile(JSON.parse(text)))
    )
  }
}

function createNodeAjv(removeAdditional: boolean): Ajv {
  const validate: SchemaValidateFunction = function (this: Frame, index, value, _parent, place) {
    validate.errors = this.checker.errors(this.inner[index] as Schema, value, this.strips, place)
    return validate.errors === undefined
  }
  const ajv = createAjv({ removeAdditional, ownProperties: true, passContext: true, code: { optimize: false } })
  return ajv.addKeyword({ keyword: INNER, validate })
}

/**
 * Validates values in one version, and never coerces. It compiles only the nodes that a value reaches, so a schema that
 * leads to a thousand others costs no more than a small one. A value must not be edited once it has been checked.
 */
export class Checker {
  readonly #lookup: Lookup
  readonly #validators: NodeValidators
  /** Payloads share most of their objects. */
  readonly #valid = new WeakMap<Schema, WeakSet<object>>()

  constructor(lookup: Lookup, validators: NodeValidators) {
    this.#lookup = lookup
    this.#validators = validators
  }

  accepts(node: Schema, value: unknown): boolean {
    return this.errors(node, value, false) === undefined
  }

  /** With `strips`, the fields that a closed object does not declare are left out first, as Fastify does. */
  misfit(node: Schema, value: unknown, strips = true): Misfit | undefined {
    const found = this.errors(node, value, false)
    const errors =
      strips && found?.some(({ keyword }) => keyword === 'additionalProperties')
        ? this.errors(node, copyOf(value), true)
        : found
    return errors && misfitOf(errors, value)
  }

  errors(node: Schema, value: unknown, strips: boolean, place?: Place): ErrorObject[] | undefined {
    const { text, inner, target } = shells.get(node) ?? cached(shells, node, () => shellOf(node))
    if (target !== undefined) return this.errors(this.#lookup(target) ?? {}, value, strips, place)
    const isObject = isRecord(value) && !strips && text.length > SMALL
    if (isObject && this.#valid.get(node)?.has(value)) return undefined
    const validate = this.#validators.of(text, strips)
    const frame: Frame = { checker: this, inner, strips }
    if (!validate.call(frame, value, place)) return validate.errors as ErrorObject[]
    if (isObject) cached(this.#valid, node, () => new WeakSet()).add(value)
    return undefined
  }
}
