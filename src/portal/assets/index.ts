import { readFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { extname } from 'node:path'
import { own } from '../../schema/schema.js'
import { type Paths, type Place, REDOC_BUNDLE } from '../options.js'
import { type Resource, resource } from '../resource.js'
import { BASE_STYLES } from './base-styles.js'
import { CHANGELOG_STYLES } from './changelog-styles.js'
import { ICON, PICKER, START_REDOC, START_SWAGGER_UI } from './scripts.js'
import { VIEWER_STYLES } from './viewer-styles.js'

const TYPES: Readonly<Record<string, string>> = {
  css: 'text/css',
  js: 'text/javascript',
  html: 'text/html',
  svg: 'image/svg+xml',
}

/** ReDoc has no setting for the one image that it fetches from its maker's CDN. */
const REDOC_LOGO = 'https://cdn.redoc.ly/redoc/logo-mini.svg'
const BLANK_IMAGE = `data:image/svg+xml;base64,${btoa('<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>')}`

type Source = readonly [read: () => string | Promise<string>, neededBy?: Place]

/** No name from a request ever reaches the file system: it can only pick from this table. */
const SOURCES: Readonly<Record<string, Source>> = {
  'portal.css': [() => BASE_STYLES + CHANGELOG_STYLES + VIEWER_STYLES],
  'icon.svg': [() => ICON],
  'picker.js': [() => PICKER],
  'start-swagger-ui.js': [() => START_SWAGGER_UI, 'ui'],
  'swagger-ui.css': [() => packaged('swagger-ui-dist/swagger-ui.css'), 'ui'],
  'swagger-ui-bundle.js': [() => packaged('swagger-ui-dist/swagger-ui-bundle.js'), 'ui'],
  'oauth2-redirect.html': [() => packaged('swagger-ui-dist/oauth2-redirect.html'), 'ui'],
  'oauth2-redirect.js': [() => packaged('swagger-ui-dist/oauth2-redirect.js'), 'ui'],
  'start-redoc.js': [() => START_REDOC, 'redoc'],
  'redoc.standalone.js': [async () => (await packaged(REDOC_BUNDLE)).replaceAll(REDOC_LOGO, BLANK_IMAGE), 'redoc'],
}

const loaded = new Map<string, Resource>()

/** A script, style or image of a page that is on, by its file name. */
export async function assetNamed(file: string, paths: Paths): Promise<Resource | undefined> {
  const [read, neededBy = 'assets'] = own(SOURCES, file) ?? []
  if (read === undefined || paths[neededBy] === undefined) return undefined
  const asset = loaded.get(file) ?? resource(TYPES[extname(file).slice(1)] as string, await read())
  loaded.set(file, asset)
  return asset
}

/** Source maps are not served, so the comments that send a browser's tools after them go. */
async function packaged(path: string): Promise<string> {
  const text = await readFile(createRequire(import.meta.url).resolve(path), 'utf8')
  return text.replace(/\/[/*]# sourceMappingURL=[\w.-]+(?:\s*\*\/)?\s*$/, '')
}
