import type { RouteShorthandOptions } from 'fastify'
import { MissingPeerError, reportProblems } from '../errors.js'
import { type DescribeOptions, releaseOf, webhookProblems } from '../openapi/options.js'
import { didYouMean } from '../suggest.js'
import type { Timeline } from '../versions/timeline.js'
import { isViewer, viewerProblem } from './viewer-files.js'

/**
 * Where the portal's pages are, below the prefix of the plugin's scope. `false` turns one off.
 *
 * @example
 * { ui: '/reference', redoc: false, onRequest: requireStaff }
 */
export interface DocsOptions extends Pick<RouteShorthandOptions, 'onRequest' | 'preHandler'> {
  /** By default `/openapi.json`. The same path ending in `.yaml` has YAML. */
  openapi?: string | false
  /** Swagger UI, by default at `/docs`. */
  ui?: string | false
  /** ReDoc, by default at `/redoc` if the package `redoc` is installed. */
  redoc?: string | false
  /** Scalar's reference, by default at `/scalar` if `@scalar/fastify-api-reference` 1.46 is installed. */
  scalar?: string | false
  /** By default `/changelog`. The same path ending in `.json`, `.md` or `.atom` has those formats. */
  changelog?: string | false
  /** The list of versions, by default at `/versions`. */
  versions?: string | false
  /** The folder of scripts and styles, by default `assets` below the first page that is on. */
  assets?: string
  /** A folder on disk with the viewers' files, for a bundle that runs without their packages. */
  assetsFolder?: string
  /** Swagger UI's own settings, as far as JSON can hold them. */
  uiConfig?: Record<string, unknown>
}

/** The plugin's options for documents and pages. */
export interface PortalOptions extends DescribeOptions {
  /** `false` turns every page off. `app.apiVersions.openapi()` still works. */
  docs?: DocsOptions | false
}

export type Place =
  | 'openapi'
  | 'openapiYaml'
  | 'ui'
  | 'redoc'
  | 'scalar'
  | 'changelog'
  | 'changelogJson'
  | 'changelogMarkdown'
  | 'changelogFeed'
  | 'versions'
  | 'assets'

/** The path of each place that is on. */
export type Paths = Partial<Record<Place, string>>

/** The viewers that are optional. Later releases of Scalar's package need Node 22, and have no file to serve. */
const PACKAGES = { redoc: ['redoc', '2'], scalar: ['@scalar/fastify-api-reference', '1.46'] } as const

const PATH_OPTIONS = ['openapi', 'ui', 'redoc', 'scalar', 'changelog', 'versions', 'assets'] as const
const DOCS_OPTIONS: readonly string[] = [...PATH_OPTIONS, 'assetsFolder', 'uiConfig', 'onRequest', 'preHandler']
const PUBLISH_OPTIONS: readonly string[] = ['unversioned', 'previews', 'hiddenChanges']

/** Settles where everything is served, and reports what is wrong with the options. */
export function pathsOf(options: PortalOptions, timeline: Timeline): Paths {
  reportProblems([...optionProblems(options), ...webhookProblems(options, timeline)])
  const { docs = {} } = options
  if (docs === false) return {}
  const optional = (viewer: keyof typeof PACKAGES): string | false => {
    const isThere = viewerProblem(viewer, docs.assetsFolder) === undefined
    const [name, release] = PACKAGES[viewer]
    if (docs[viewer] && !isThere && docs.assetsFolder === undefined) {
      throw new MissingPeerError(`docs.${viewer}`, name, `${name}@${release}`)
    }
    return docs[viewer] ?? (docs.openapi !== false && isThere && `/${viewer}`)
  }

  const { openapi = '/openapi.json', changelog = '/changelog', versions = '/versions' } = docs
  const { ui = openapi && '/docs' } = docs
  const [redoc, scalar] = [optional('redoc'), optional('scalar')]
  const page = ui || redoc || changelog || scalar
  const feed = changelog && (changelog.replace(/(?:\/|\.html)$/, '') || '/changelog')
  const paths: Record<Place, string | false> = {
    openapi,
    openapiYaml: openapi && `${openapi.replace(/(?:\/|\.json)$/, '')}.yaml`,
    ui,
    redoc,
    scalar,
    changelog,
    changelogJson: feed && `${feed}.json`,
    changelogMarkdown: feed && `${feed}.md`,
    changelogFeed: feed && `${feed}.atom`,
    versions,
    assets: page && (docs.assets ?? `${page.replace(/\/$/, '')}/assets`).replace(/\/$/, ''),
  }
  return Object.fromEntries(Object.entries(paths).filter(([, path]) => path !== false))
}

function optionProblems({ docs, publish, openapi }: PortalOptions): string[] {
  const problems = [...unknownKeys('docs', docs, DOCS_OPTIONS), ...unknownKeys('publish', publish, PUBLISH_OPTIONS)]
  if (openapi?.openapi !== undefined && releaseOf(openapi.openapi) === undefined) {
    problems.push(`openapi.openapi is ${JSON.stringify(openapi.openapi)}. Use "3.1" or "3.0".`)
  }
  if (openapi && 'webhooks' in openapi) problems.push('openapi.webhooks is not read. Use the option `webhooks`.')
  if (openapi && 'paths' in openapi) problems.push('openapi.paths is not read. Paths come from the routes.')
  if (!docs) return problems
  if (docs.assetsFolder !== undefined && typeof docs.assetsFolder !== 'string') {
    problems.push('docs.assetsFolder is not a string. Give the path of a folder.')
  }
  for (const name of PATH_OPTIONS) {
    const path: unknown = docs[name]
    if (path === undefined || (path === false && name !== 'assets')) continue
    if (typeof path !== 'string' || !/^\/[^:*?#\s]*$/.test(path)) {
      problems.push(`docs.${name} is ${JSON.stringify(path)}. Use a path without parameters, such as "/${name}".`)
    } else if (docs.openapi === false && isViewer(name)) {
      problems.push(`docs.${name} shows the document that docs.openapi turns off. Turn both off, or neither.`)
    }
  }
  return problems
}

/** A mistyped hook would leave the pages open to everyone, so no key is ignored. */
function unknownKeys(name: string, options: object | false | undefined, known: readonly string[]): string[] {
  return Object.keys(options || {})
    .filter((key) => !known.includes(key))
    .map((key) => `${name} has no option ${JSON.stringify(key)}.${didYouMean(key, known)}`)
}
