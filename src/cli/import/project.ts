import { createRequire } from 'node:module'
import { inline, key, literal, quote } from '../../diff/draft/print/literal.js'
import { printChange } from '../../diff/index.js'
import { describedRoutes } from '../../openapi/glue/described.js'
import { inTurns } from '../draft/live.js'
import type { Destination } from './destination.js'
import type { ImportedHistory } from './history.js'
import type { Needs } from './needs.js'

export interface Project extends ImportedHistory, Destination {
  format: 'date' | 'string'
  header: string | undefined
  needs: Needs
}

/** The file that holds a version's changes. */
export interface ChangeFile {
  version: string
  file: string
  classes: string[]
  /** What its routes are imported as, if it has any. */
  routes?: string
  text: string
}

const NO_NAMES = new Map<unknown, string>()

/** The files that every project has. */
export function ownFiles({ extension, hasManifest }: Destination): string[] {
  const modules = ['app', 'handlers', 'server', 'versions'].map((name) => name + extension)
  return [...modules, 'openapi.json', ...(hasManifest ? [] : ['package.json'])]
}

export function changeFiles({ versions, language, extension }: Project): ChangeFile[] {
  const taken = new Set<string>()
  return versions.flatMap(({ version, draft }) => {
    if (!draft || draft.instructions.length === 0) return []
    let suffix = version.replace(/\W/g, '_').replace(/^\w/, (first) => first.toUpperCase())
    while (taken.has(suffix)) suffix += '_'
    taken.add(suffix)
    const name = `ChangesIn${suffix}`
    const changes = inTurns(draft).map((instructions, index) => ({
      name: index === 0 ? name : `${name}Part${index + 1}`,
      instructions,
    }))
    return {
      version,
      file: `changes/${version}${extension}`,
      classes: changes.map((change) => change.name),
      routes: draft.routes.length > 0 ? `removedIn${suffix}` : undefined,
      text: printChange(draft, { name, language, changes }),
    }
  })
}

/** The text of each file, by its path in the project. */
export function projectFiles(project: Project, changes: readonly ChangeFile[]): Map<string, string> {
  const texts = [
    appText(project),
    handlersText(project),
    serverText(project),
    versionsText(project, changes),
    json(project.head),
    manifestText(project),
  ]
  return new Map([
    ...ownFiles(project).map((name, index) => [name, texts[index] as string] as const),
    ...changes.map(({ file, text }) => [file, text] as const),
  ])
}

function json(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`
}

/** TypeScript, too, names a module by what it compiles to. */
function specifier(file: string): string {
  return quote(`./${file.replace(/ts$/, 'js')}`)
}

function lines(...all: (string | false)[]): string {
  return `${all.filter((line) => line !== false).join('\n')}\n`
}

function appText({ language, extension, header, needs: { methodsWithBody, jsonTypes, docs } }: Project): string {
  const isTyped = language === 'ts'
  return lines(
    `import Fastify${isTyped ? ', { type FastifyServerOptions }' : ''} from 'fastify'`,
    `import { apiVersions, ${header === undefined ? '' : 'fromHeader, '}optionsFromOpenApi } from 'fastify-api-versions'`,
    "import glue from 'fastify-openapi-glue'",
    `import { handlers } from ${specifier(`handlers${extension}`)}`,
    `import { head, olderRoutes, versions } from ${specifier(`versions${extension}`)}`,
    '',
    `export default async function build(options${isTyped ? ': FastifyServerOptions' : ''} = {}) {`,
    '  // Documents have keywords that Ajv does not know, and removeAdditional would strip valid fields from a oneOf.',
    '  const ajv = { customOptions: { strict: false, logger: false, removeAdditional: false } }' +
      (isTyped ? ' as const' : ''),
    '  const app = Fastify({ ajv, exposeHeadRoutes: false, ...options })',
    ...methodsWithBody.map(
      (method) => `  app.addHttpMethod(${quote(method)}, { hasBody: true, overrideExisting: true })`,
    ),
    jsonTypes.length > 0 &&
      `  app.addContentTypeParser(\n    ${literal(jsonTypes, NO_NAMES, '    ', 4)},\n    { parseAs: 'string' },\n    app.getDefaultJsonParser('error', 'error'),\n  )`,
    '',
    '  const imported = optionsFromOpenApi(head, { versions, handlers, olderRoutes })',
    '  await app.register(apiVersions, {',
    '    ...imported.plugin,',
    header !== undefined && `    from: fromHeader(${quote(header)}),`,
    "    defaultVersion: 'latest',",
    Object.keys(docs).length > 0 && `    docs: ${inline(docs, NO_NAMES)},`,
    '  })',
    '  await app.register(glue, imported.glue)',
    '  return app',
    '}',
  )
}

function handlersText({ language, head }: Project): string {
  const [{ name = 'getUser' } = {}] = describedRoutes(head)
  return lines(
    language === 'ts' && "import type { Handlers } from 'fastify-api-versions'\n",
    "// By operationId, or else by method and path. Handlers take and return head's shapes. Without one, a route answers 501.",
    `export const handlers${language === 'ts' ? ': Handlers' : ''} = {`,
    `  // async ${key(name)}(request, reply) {},`,
    '}',
  )
}

function serverText({ extension }: Project): string {
  return lines(
    `import build from ${specifier(`app${extension}`)}`,
    '',
    'const app = await build({ logger: true })',
    "await app.listen({ port: Number(process.env.PORT ?? 3000), host: process.env.HOST ?? '127.0.0.1' })",
  )
}

function versionsText({ versions, format }: Project, changes: readonly ChangeFile[]): string {
  const listed = versions.map(({ version }) => {
    const { classes } = changes.find((each) => each.version === version) ?? {}
    return `    new Version(${quote(version)}${classes ? `, { changes: [${classes.join(', ')}] }` : ''}),`
  })
  return lines(
    "import { readFileSync } from 'node:fs'",
    "import { Version, VersionBundle } from 'fastify-api-versions/core'",
    ...changes.map(
      ({ classes, routes, file }) =>
        `import { ${[...classes, ...(routes ? [`routes as ${routes}`] : [])].join(', ')} } from ${specifier(file)}`,
    ),
    '',
    "export const head = JSON.parse(readFileSync(new URL('openapi.json', import.meta.url), 'utf8'))",
    '',
    `export const olderRoutes = [${changes.flatMap(({ routes }) => (routes ? `...${routes}` : [])).join(', ')}]`,
    '',
    'export const versions = new VersionBundle({',
    `  format: '${format}',`,
    '  schemas: head.components.schemas,',
    '  versions: [',
    ...listed,
    '  ],',
    '})',
  )
}

function manifestText({ language, extension }: Project): string {
  const own = createRequire(import.meta.url)('../../../package.json')
  return json({
    private: true,
    type: 'module',
    scripts: { start: `${language === 'ts' ? 'tsx' : 'node'} server${extension}` },
    'api-versions': { app: `app${extension}`, versions: `versions${extension}` },
    dependencies: {
      fastify: own.peerDependencies.fastify,
      'fastify-api-versions': `^${own.version}`,
      'fastify-openapi-glue': '^4.11.4',
    },
    devDependencies: language === 'ts' ? { tsx: '^4.23.16' } : undefined,
  })
}
