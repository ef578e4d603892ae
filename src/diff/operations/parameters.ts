import { type Style, withDefaults } from '../../history/messages/styles.js'
import { ShapeReader } from '../../schema/model/shape-reader.js'
import { isRecord, own } from '../../schema/schema.js'
import { asObject, type JsonObject } from '../json.js'
import type { Source } from '../source.js'
import { readContent, VERSION_MARK } from './content.js'

/** The parameters of one location, as the object schema that a Fastify route would have. */
export interface Parameters {
  type: 'object'
  properties: JsonObject
  required: string[]
}

export const LOCATIONS = { path: 'params', query: 'querystring', header: 'headers', cookie: 'cookies' } as const
export type ParameterPart = (typeof LOCATIONS)[keyof typeof LOCATIONS]

export const PATH_PARAMETER = /\{([^}]*)\}/g

export interface ParameterStyle {
  written: Style
  /** Whether it is a list or an object. Any other value is written in one way. */
  matters: boolean
}

export function namesInPath(path: string): string[] {
  return [...path.matchAll(PATH_PARAMETER)].map((match) => match[1] ?? '')
}

/** The path decides which parameters it has. One that nothing declares is any text. */
export function withPathParameters(declared: JsonObject[], path: string): JsonObject[] {
  const names = namesInPath(path)
  const assumed = names.map((name) => ({ name, in: 'path', schema: { type: 'string' } }))
  return [...assumed, ...declared.filter((each) => each.in !== 'path' || names.includes(String(each.name)))]
}

/** A parameter that repeats what the operation's security scheme says adds nothing to the contract. */
export function withoutCredentials(declared: JsonObject[], security: JsonObject[], { root }: Source): JsonObject[] {
  const schemes = asObject(asObject(asObject(root).components).securitySchemes)
  const keyOf = (parameter: JsonObject): string => `${parameter.in} ${nameOf(parameter, String(parameter.in))}`
  const credentials = security
    .flatMap(Object.keys)
    .map((name) => asObject(own(schemes, name)))
    .map((scheme) => (scheme.type === 'apiKey' ? keyOf(scheme) : 'header authorization'))
  return declared.filter((parameter) => !credentials.includes(keyOf(parameter)))
}

export function nameOf({ name }: JsonObject, location: string): string {
  return location === 'header' ? String(name).toLowerCase() : String(name)
}

export function toParameters(declared: JsonObject[], location: string): Parameters {
  // An operation's own parameter replaces that of its path.
  const byName = [...new Map(declared.map((parameter) => [nameOf(parameter, location), parameter]))]
  // A default is filled in before anything looks for what is required.
  const isRequired = ({ required, schema, [VERSION_MARK]: namesVersion }: JsonObject): boolean =>
    location === 'path' || (required === true && (namesVersion === true || asObject(schema).default === undefined))
  return {
    type: 'object',
    properties: Object.fromEntries(byName.map(([name, parameter]) => [name, schemaOf(parameter)])),
    required: byName.filter(([, parameter]) => isRequired(parameter)).map(([name]) => name),
  }
}

function schemaOf(parameter: JsonObject): unknown {
  // The parameter that names the version has another value in each, which is no difference between their contracts.
  if (parameter[VERSION_MARK] === true) return {}
  const schema = parameter.schema ?? [...readContent(parameter).values()][0] ?? {}
  if (!isRecord(schema)) return schema
  const { description, deprecated } = parameter
  return { ...(description !== undefined && { description }), ...schema, ...(deprecated === true && { deprecated }) }
}

export function styleOf(source: Source, parameter: JsonObject, part: ParameterPart): ParameterStyle {
  const reader = new ShapeReader(source)
  const { types = [] } = reader.expand(reader.read(parameter.schema))
  return { written: styleIn(part, parameter), matters: types.includes('array') || types.includes('object') }
}

/** With no `parameter`, the style that goes without saying. */
export function styleIn(part: ParameterPart, parameter: JsonObject = {}): Style {
  return withDefaults(part === 'cookies' ? 'querystring' : part, parameter)
}
