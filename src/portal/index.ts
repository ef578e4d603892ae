import type { FastifyInstance } from 'fastify'
import { once } from '../cached.js'
import { SetupError } from '../errors.js'
import { parameterNames } from '../history/routes/paths.js'
import type { VersionedApi } from '../plugin/api.js'
import { checkDeployment } from './check-deployment.js'
import type { PortalOptions } from './options.js'
import { type Place, pathsOf } from './options.js'
import { VIEWERS } from './viewer-files.js'

export type { DocsOptions, PortalOptions } from './options.js'

/** These also answer below a version, when versions are in the path. */
const PER_VERSION: readonly Place[] = ['openapi', 'openapiYaml', ...VIEWERS]

/** Adds the portal's routes. The code behind them is loaded when the first of them is called. */
export function registerPortal(app: FastifyInstance, api: VersionedApi, options: PortalOptions): void {
  const paths = pathsOf(options, api.timeline)
  const { onRequest, preHandler, assetsFolder, scalar } = options.docs || {}
  checkDeployment(paths, assetsFolder, app.log)
  const portal = once(async () => new (await import('./portal.js')).Portal(api, options, paths))

  const served = new Set<string>()
  const serve = (place: Place, url: string): void => {
    // An app that has Scalar's package may mount it there itself. The router prefers its route to one with a parameter.
    const pattern = place === 'scalar' && scalar === undefined ? `${url}:end(^$)` : url
    if (app.hasRoute({ method: 'GET', url: app.prefix + pattern })) throw clash(app.prefix + url)
    served.add(app.prefix + pattern)
    app.get(
      pattern,
      {
        config: { apiVersions: false },
        schema: { hide: true },
        ...(onRequest && { onRequest }),
        ...(preHandler && { preHandler }),
      },
      async (request, reply) => (await portal()).answer(place, url, request, reply),
    )
  }

  const parameter = api.negotiation.sources.find((source) => source.kind === 'path')?.name
  const aboveVersions = parameter !== undefined && !parameterNames(app.prefix).includes(parameter)
  for (const [place, path] of Object.entries(paths) as [Place, string][]) {
    serve(place, place === 'assets' ? `${path}/:asset` : path)
    // Below a version, `/` is the API's own.
    if (aboveVersions && PER_VERSION.includes(place) && path !== '/') serve(place, `/:${parameter}${path}`)
  }
  if (served.size === 0) return
  // Fastify would say only that the route is declared already, and not by whom.
  app.addHook('onRoute', ({ method, url, constraints }) => {
    if (served.has(url) && !constraints && [method].flat().includes('GET')) throw clash(url)
  })
}

function clash(url: string): Error {
  return new SetupError(
    `GET ${url} is both a page of fastify-api-versions and another route. Move the page with the option \`docs\`, or turn it off.`,
  )
}
