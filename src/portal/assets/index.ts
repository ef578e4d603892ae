import { readFile } from 'node:fs/promises'
import { basename, extname } from 'node:path'
import { SetupError } from '../../errors.js'
import { own } from '../../schema/schema.js'
import type { Paths, Place } from '../options.js'
import { type Resource, resource } from '../resource.js'
import { findViewerFile, VIEWER_FILES, VIEWERS, type Viewer } from '../viewer-files.js'
import { BROWSER_FILES } from './browser-files.js'

const TYPES: Readonly<Record<string, string>> = {
  css: 'text/css',
  js: 'text/javascript',
  html: 'text/html',
  svg: 'image/svg+xml',
}

/** ReDoc has no setting for the one image that it fetches from its maker's CDN. */
const REDOC_LOGO = 'https://cdn.redoc.ly/redoc/logo-mini.svg'
const BLANK_IMAGE = `data:image/svg+xml;base64,${btoa('<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>')}`

type Source = readonly [read: (folder: string | undefined) => string | Promise<string>, neededBy?: Place]

/** Later sheets override earlier ones. */
const styles = (...names: string[]): Source => [() => names.map((name) => BROWSER_FILES[`${name}.css`]).join('\n')]

const ours = (name: string, neededBy?: Place): Record<string, Source> => ({
  [name]: [() => BROWSER_FILES[name] as string, neededBy],
})

/** No name from a request ever reaches the file system: it can only pick from this table. */
const SOURCES: Readonly<Record<string, Source>> = {
  'portal.css': styles('base', 'controls', 'swagger-ui-theme', 'redoc-theme', 'scalar-theme'),
  // Apart, as the viewers use some of its class names.
  'changelog.css': styles('timeline', 'prose', 'change', 'example'),
  ...ours('icon.svg'),
  ...ours('picker.js'),
  ...ours('start-swagger-ui.js', 'ui'),
  ...ours('start-redoc.js', 'redoc'),
  ...ours('start-scalar.js', 'scalar'),
  ...Object.fromEntries(VIEWERS.flatMap((viewer) => Object.entries(filesOf(viewer)))),
}

/** The scripts, styles and images of the pages that are on. */
export class Assets {
  readonly #paths: Paths
  readonly #folder: string | undefined
  readonly #loaded = new Map<string, Resource>()

  constructor(paths: Paths, folder: string | undefined) {
    this.#paths = paths
    this.#folder = folder
  }

  async named(file: string): Promise<Resource | undefined> {
    const [read, neededBy = 'assets'] = own(SOURCES, file) ?? []
    if (read === undefined || this.#paths[neededBy] === undefined) return undefined
    const asset = this.#loaded.get(file) ?? resource(TYPES[extname(file).slice(1)] as string, await read(this.#folder))
    this.#loaded.set(file, asset)
    return asset
  }
}

function filesOf(viewer: Viewer): Record<string, Source> {
  const read = async (file: string, folder: string | undefined): Promise<string> => {
    const path = findViewerFile(file, folder)
    if (path === undefined) throw new SetupError(`The server lacks ${file}. See the option docs.assetsFolder.`)
    const text = await readFile(path, 'utf8')
    // Source maps are not served, so the comments that send a browser's tools after them go.
    return text.replace(/\/[/*]# sourceMappingURL=[\w.-]+(?:\s*\*\/)?\s*$/, '').replaceAll(REDOC_LOGO, BLANK_IMAGE)
  }
  return Object.fromEntries(
    VIEWER_FILES[viewer].map((file) => [basename(file), [(folder) => read(file, folder), viewer]]),
  )
}
