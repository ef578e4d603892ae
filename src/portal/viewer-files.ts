import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, join, resolve, sep } from 'node:path'

/** The files that the viewers need from their packages. A bundler cannot see them, as they are read and not imported. */
export const VIEWER_FILES = {
  ui: ['swagger-ui.css', 'swagger-ui-bundle.js', 'oauth2-redirect.html', 'oauth2-redirect.js'].map(
    (name) => `swagger-ui-dist/${name}`,
  ),
  redoc: ['redoc/bundles/redoc.standalone.js'],
  scalar: ['@scalar/fastify-api-reference/dist/js/standalone.js'],
}

export type Viewer = keyof typeof VIEWER_FILES

export const VIEWERS = Object.keys(VIEWER_FILES) as Viewer[]

export function isViewer(place: string): place is Viewer {
  return Object.hasOwn(VIEWER_FILES, place)
}

/** Where one of those files is: in `folder` if there is one, and else in its package. */
export function findViewerFile(file: string, folder: string | undefined): string | undefined {
  if (folder !== undefined) return [resolve(folder, basename(file))].find((path) => existsSync(path))
  // A CommonJS bundle has no `import.meta`.
  const lookUp = createRequire(import.meta.url ?? __filename).resolve
  const [name = '', inside = ''] = file.split(/(?<=^(?:@[^/]+\/)?[^/@][^/]*)\//)
  try {
    // A package need not export the file, so it is found from the entry point, which lies in the package.
    const entry = lookUp(name)
    const root = entry.slice(0, entry.lastIndexOf(join(sep, name, sep)))
    return [join(root, name, inside)].find((path) => existsSync(path))
  } catch {
    return undefined
  }
}

/** What a viewer lacks and how to supply it, if anything. */
export function viewerProblem(viewer: Viewer, folder: string | undefined): string | undefined {
  const missing = VIEWER_FILES[viewer].filter((file) => !findViewerFile(file, folder))
  if (missing.length === 0) return undefined
  const place = folder === undefined ? 'a folder, and name it in docs.assetsFolder' : resolve(folder)
  return `docs.${viewer} cannot find ${missing.join(', ')}. Copy each file into ${place}, or set docs.${viewer} to false.`
}
