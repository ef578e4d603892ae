import { dereference, fieldNames } from '../../schema/inspect.js'
import { isRecord, type Lookup, own, type Schema } from '../../schema/schema.js'
import { didYouMean } from '../../suggest.js'
import type { ParameterPart, ParameterStyle, Styles } from '../../versions/messages.js'
import { code, type Paths, quote } from '../edit/editor.js'
import type { RouteShape } from '../routes/route.js'

export type Style = Required<ParameterStyle>

/** The styles that OpenAPI has for each place. The first is the default. */
const STYLES: Record<ParameterPart, readonly Style['style'][]> = {
  querystring: ['form', 'spaceDelimited', 'pipeDelimited', 'deepObject'],
  params: ['simple', 'label', 'matrix'],
  headers: ['simple'],
}

export const PARAMETER_PARTS = Object.keys(STYLES) as readonly ParameterPart[]

/** Whether OpenAPI has a style for the parameters of a part. */
export function isStyle(part: string, style: unknown): boolean {
  return own<readonly unknown[]>(STYLES, part)?.includes(style) ?? false
}

export function stylesOf({ notes }: Pick<RouteShape, 'notes'>): Styles {
  return isRecord(notes.styles) ? notes.styles : {}
}

export function withDefaults(part: ParameterPart, { style, explode }: ParameterStyle = {}): Style {
  const [usual] = STYLES[part] as [Style['style']]
  return { style: style ?? usual, explode: explode ?? ['form', 'deepObject'].includes(style ?? usual) }
}

export function partSchema({ request }: RouteShape, part: ParameterPart, lookup: Lookup): Schema {
  const key = request[part]?.schemas['']?.key
  return (key !== undefined && lookup(key)) || {}
}

/** A parameter's style as documents have it. `@fastify/swagger` takes one for all of them from the part's schema. */
export function styleOf(shape: RouteShape, part: ParameterPart, name: string, lookup: Lookup): Style {
  const shared = dereference(partSchema(shape, part, lookup), lookup) as ParameterStyle
  return withDefaults(part, own(stylesOf(shape)[part], name) ?? shared)
}

/** What is wrong with `styles` for a route. Each follows the route's name. */
export function styleProblems(styles: unknown, shape: RouteShape, lookup: Lookup): string[] {
  const example = 'as in { querystring: { ids: { explode: false } } }'
  if (!isRecord(styles)) return [`needs its styles by part and name, ${example}.`]
  return Object.entries(styles).flatMap(([part, byName]) => {
    const allowed = own<readonly unknown[]>(STYLES, part)
    if (!allowed || !isRecord(byName))
      return `has styles for ${quote(part)}. Give them for querystring, params or headers, ${example}.`
    const names = fieldNames(partSchema(shape, part as ParameterPart, lookup), lookup)
    return Object.entries(byName).flatMap(([name, entry]) => {
      if (!names.has(name))
        return `has a style for ${quote(name)}, which its ${part} lacks in this version.${didYouMean(name, [...names])}`
      const { style = allowed[0], explode = false, ...others } = isRecord(entry) ? entry : { entry }
      if (allowed.includes(style) && typeof explode === 'boolean' && Object.keys(others).length === 0) return []
      return `cannot have ${quote(entry)} for ${quote(name)} in its ${part}. \`style\` is ${allowed.join(', ')}, and \`explode\` is true or false.`
    })
  })
}

/** The route with some of a part's styles under other names. One that gets no name goes. */
export function withStylesRenamed(
  shape: RouteShape,
  part: ParameterPart,
  rename: (name: string) => string | undefined,
): RouteShape {
  const styles = stylesOf(shape)
  const entries = Object.entries(styles[part] ?? {})
  if (entries.every(([name]) => rename(name) === name)) return shape
  const renamed = entries.map(([name, style]) => [rename(name), style]).filter(([name]) => name !== undefined)
  return { ...shape, notes: { ...shape.notes, styles: { ...styles, [part]: Object.fromEntries(renamed) } } }
}

/** A style follows its parameter through an instruction on fields, which may be aimed at a schema that the part uses. */
export function withStylesFollowing(shape: RouteShape, { takes, gives }: Paths, lookup: Lookup): RouteShape {
  const taken = takes.flatMap((path) => (path.length === 1 ? path : []))
  const [given, ...more] = gives.flat()
  return PARAMETER_PARTS.reduce(
    (result, part) =>
      withStylesRenamed(result, part, (name) => {
        if (!taken.includes(name) || fieldNames(partSchema(shape, part, lookup), lookup).has(name)) return name
        return takes.length === 1 && more.length === 0 ? given : undefined
      }),
    shape,
  )
}

/** A list or an object in a style, as Markdown. */
export function sampleOf(name: string, { style, explode }: Style): string {
  const repeated = `${name}=a&${name}=b`
  const samples: Record<Style['style'], [plain: string, exploded: string]> = {
    form: [`${name}=a,b`, repeated],
    spaceDelimited: [`${name}=a%20b`, repeated],
    pipeDelimited: [`${name}=a|b`, repeated],
    deepObject: [`${name}[a]=b`, `${name}[a]=b`],
    simple: ['a,b', 'a=b'],
    label: ['.a,b', '.a.b'],
    matrix: [`;${name}=a,b`, `;${name}=a;${name}=b`],
  }
  return code(own(samples, style)?.[Number(explode)] ?? style)
}
