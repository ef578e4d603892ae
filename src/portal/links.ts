import type { Paths, Place } from './options.js'

type Query = Record<string, string | undefined>

/** The portal's addresses, as seen from one request. Each is `undefined` when its place is turned off. */
export class Links {
  readonly #paths: Paths
  /** The segments of the folder that the browser resolves links in. */
  readonly #folder: readonly string[]
  /** The segments before the portal's own paths, with the parameters of the prefix as the request has them. */
  readonly #root: readonly string[]

  /** `route` is the pattern that matched `url`, without the prefix of its scope. */
  constructor(paths: Paths, url: string, route: string) {
    const segments = (url.replace(/^https?:\/\/[^/]*/, '').split(/[?#]/)[0] as string).split('/').slice(1)
    const named = segments.filter((segment) => segment !== '')
    this.#paths = paths
    this.#folder = segments.slice(0, -1)
    this.#root = named.slice(0, Math.max(0, named.length - route.split('/').filter(Boolean).length))
  }

  /** Relative to the page, so that it also holds behind a proxy that strips a prefix. */
  to(place: Place, query: Query = {}): string | undefined {
    const path = this.#paths[place]
    return path === undefined ? undefined : this.#relative(path) + search(query)
  }

  /** The first reference that is on. */
  toReference(query: Query): string | undefined {
    return this.to('scalar', query) ?? this.to('ui', query) ?? this.to('redoc', query)
  }

  asset(file: string): string {
    return this.#relative(`${this.#paths.assets}/${file}`)
  }

  /** From the root of the host, for programs, which seldom resolve relative links. */
  fromRoot(place: Place, query: Query = {}): string | undefined {
    const path = this.#paths[place]
    return path === undefined ? undefined : ['', ...this.#root].join('/') + path + search(query)
  }

  #relative(path: string): string {
    const target = [...this.#root, ...path.split('/').slice(1)]
    let shared = 0
    while (shared < target.length - 1 && target[shared] === this.#folder[shared]) shared++
    return ('../'.repeat(this.#folder.length - shared) || './') + target.slice(shared).join('/')
  }
}

function search(query: Query): string {
  const given = Object.entries(query).filter((entry): entry is [string, string] => entry[1] !== undefined)
  return given.length === 0 ? '' : `?${new URLSearchParams(given)}`
}
