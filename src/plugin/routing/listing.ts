import type { FastifyInstance, HTTPMethods } from 'fastify'

/** A route as `printRoutes` shows it, which is all that Fastify tells of one that no `onRoute` hook of ours saw. */
export interface ListedRoute {
  method: string
  /** As the router spells it, which its options can make another way than the app did. */
  path: string
  constraints: Record<string, unknown>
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
      const path = segments.join('').replace('(empty root node)', '')
      routes.push({ method, path, constraints: JSON.parse(constraints || '{}'), hooks: {} })
    }
    return routes
  })
}

/** Equal for a route's URL and its listed path, whatever the router's options. Some other paths are equal too. */
export function loosePath(path: string): string {
  return path
    .replace(/:[^/]*/g, ':')
    .replace(/\/+(?=\/|$)/g, '')
    .toLowerCase()
}
