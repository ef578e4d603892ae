import type { FastifyInstance, HTTPMethods } from 'fastify'

/** A route as `printRoutes` shows it, which is all that Fastify tells of one that no `onRoute` hook of ours saw. */
export interface ListedRoute {
  method: string
  /** With each parameter as a bare colon. */
  path: string
  constraints: string[]
  /** The names of the hooks of each phase, the scope's first. They are known once the app has started. */
  hooks: Record<string, string[] | undefined>
}

const LINE = /^([│ ]*(?:[├└]── )?)(.*)$/
const HOOK = /^• \((\w+)\) (\[.*\])$/

/** Every route of an app. Those at one address are in the order of their declaration. */
export function listRoutes(app: FastifyInstance): ListedRoute[] {
  return app.supportedMethods.flatMap((method) => {
    const routes: ListedRoute[] = []
    const segments: string[] = []
    for (const line of app.printRoutes({ method: method as HTTPMethods, includeHooks: true }).split('\n')) {
      const [, indent = '', text = ''] = LINE.exec(line) ?? []
      const [, phase, names] = HOOK.exec(text) ?? []
      const last = routes.at(-1)
      if (last && phase && names) last.hooks[phase] = (JSON.parse(names) as string[]).map((name) => name.slice(0, -2))
      if (text.startsWith('• ')) continue
      const [segment = '', constraints] = text.split(` (${method})`)
      if (indent.endsWith('── ')) segments.splice(indent.length / 4 - 1, Number.POSITIVE_INFINITY, segment)
      if (constraints === undefined) continue
      const path = listedPath(segments.join('').replace('(empty root node)', ''))
      routes.push({ method, path, constraints: Object.keys(JSON.parse(constraints || '{}')), hooks: {} })
    }
    return routes
  })
}

/** A route's URL as `listRoutes` gives it. */
export function listedPath(url: string): string {
  return url.replace(/:[^/]*/g, ':')
}
