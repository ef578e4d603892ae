/** A parameter with its pattern, if any, or a wildcard. `::` is a literal colon. */
const PARAMETER = /::|:([^/(.:#-]+)(\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))?|\*$/g

export function parameterNames(path: string): string[] {
  return [...path.matchAll(PARAMETER)].flatMap(([text, name]) =>
    text === '::' ? [] : (name?.replace(/\?$/, '') ?? '*'),
  )
}

/** An OpenAPI path as a route spells it. The router ends a name only at `/`, `.`, `-` or a pattern. */
export function routePath(template: string): string {
  return template
    .replaceAll(':', '::')
    .replace(/\{\*\}$/, '*')
    .replace(/\{([^{}]+)\}(?=(.?))/g, (_, name, next) => `:${parameterName(name)}${'/.-'.includes(next) ? '' : '(.+)'}`)
}

/** The nearest name that a route's path can hold. */
export function parameterName(name: string): string {
  return name.replace(/\W/g, '_')
}

/** A path with a text in the place of each parameter. Nothing if one that is not optional has none. */
export function withParameters(path: string, textOf: (name: string) => string | undefined): string | undefined {
  const optional = /\/:([^/()]*)\?\/?$/.exec(path)
  const pattern = optional && textOf(optional[1] as string) === undefined ? path.slice(0, optional.index) || '/' : path
  if (parameterNames(pattern).some((name) => textOf(name) === undefined)) return undefined
  return pattern.replace(PARAMETER, (text) =>
    text === '::' ? ':' : (textOf(parameterNames(text)[0] as string) as string),
  )
}

/** A path up to and including the segment that has a parameter, such as `/api/:version`. Empty when none has. */
export function pathThrough(path: string, parameter: string): string {
  const segments = path.split('/')
  return segments.slice(0, segments.findIndex((segment) => parameterNames(segment).includes(parameter)) + 1).join('/')
}

/** A path as instructions compare it: patterns and a last slash do not count. */
export function comparablePath(path: string): string {
  return path
    .replace(PARAMETER, (text, name?: string) => (name === undefined ? text : `:${name}`))
    .replace(/(.)\/$/, '$1')
}

/** Equal for two paths that the router cannot tell apart. */
export function routingKey(path: string): string {
  return path.replace(PARAMETER, (text, name?: string, pattern = '') => (name === undefined ? text : `:${pattern}`))
}

/** Whether some URL could match both paths. */
export function overlap(a: string, b: string): boolean {
  const [left, right] = [a, b].map((path) => comparablePath(path).split('/')) as [string[], string[]]
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const [x, y] = [left[index], right[index]]
    if (x?.endsWith('*') || y?.endsWith('*')) return true
    if (x === undefined || y === undefined) return (x ?? y ?? '').endsWith('?')
    if (x !== y && !x.includes(':') && !y.includes(':')) return false
  }
  return true
}
