/** A URL in pieces that join to its very bytes. */
export interface Reference {
  /** Such as `https://api.example.com` or `//api.example.com`. Empty in a relative URL. */
  origin: string
  path: string
  /** `?`, or `;` where the router reads that so. Empty when there is no query. */
  mark: string
  query: string
  fragment: string
}

const PIECES = /^((?:https?:)?\/\/[^/?#]*)?([^?#]*)(\??)([^#]*)(.*)$/is
const WITH_SEMICOLON = /^((?:https?:)?\/\/[^/?#]*)?([^?#;]*)([?;]?)([^#]*)(.*)$/is

/** Nothing for what cannot lead to a route, such as `mailto:` or a fragment alone. */
export function readReference(url: string, semicolon: boolean): Reference | undefined {
  const pieces = (semicolon ? WITH_SEMICOLON : PIECES).exec(url) as RegExpExecArray
  const [, origin = '', path = '', mark = '', query = '', fragment = ''] = pieces
  if (origin + path + mark === '' || (origin === '' && /^[a-z][a-z\d+.-]*:/i.test(path))) return undefined
  return { origin, path, mark, query, fragment }
}

export function writeReference({ origin, path, mark, query, fragment }: Reference): string {
  return origin + path + (query === '' ? mark : (mark || '?') + query) + fragment
}

/** The path that a reference leads to, for a client that has it from `base`. Without one, only an absolute path does. */
export function pathFrom({ origin, path }: Reference, base: string | undefined): string | undefined {
  const isAbsolute = origin !== '' || path.startsWith('/')
  if (!isAbsolute && (base === undefined || path === '')) return base
  const whole = isAbsolute ? path : base?.replace(/[^/]*$/, () => path)
  const segments: string[] = []
  const written = (whole ?? '').split('/').slice(1)
  for (const [index, segment] of written.entries()) {
    if (segment === '..') segments.pop()
    if (segment !== '.' && segment !== '..') segments.push(segment)
    else if (index === written.length - 1) segments.push('')
  }
  return `/${segments.join('/')}`
}

/** A host and port as they compare. A proxy may have changed the scheme, so neither default port counts. */
export function hostOf(origin: string): string | undefined {
  const url = origin.replace(/^(?:(?:https?:)?\/\/)?/i, 'http://')
  return URL.canParse(url) ? new URL(url).host.replace(/:443$/, '') : undefined
}

/** Text that is not well encoded stands for itself. */
export function decoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}
