import Fastify from 'fastify'
import { draftHistory } from '../../src/cli/import/history.js'
import { tidy } from '../../src/cli/import/tidy.js'
import { apiVersions, diff, Version, VersionBundle } from '../../src/index.js'
import { importedRoutes, optionsFromOpenApi } from '../../src/openapi/glue/options.js'

/** What `import` makes of documents, oldest first, as v1, v2 and so on. Its questions stay open. */
export async function imported(documents, handlers = {}) {
  const published = documents.map((document, index) => ({ version: `v${index + 1}`, file: '', ...tidy(document) }))
  const { head, trial, versions: all } = await draftHistory(published.toReversed(), () => {})
  const versions = new VersionBundle({
    format: 'string',
    schemas: head.components.schemas,
    versions: all.map(({ version }) => new Version(version, { changes: trial.changesOf(version) })),
  })
  const drafts = all.flatMap(({ draft }) => draft ?? [])
  const api = { versions, handlers, olderRoutes: drafts.flatMap(({ routes }) => routes) }
  const log = []
  const logger = { level: 'error', stream: { write: (line) => log.push(line) } }
  const app = Fastify({ logger, ajv: { customOptions: { strict: false } } })
  app.addContentTypeParser('application/vnd.a+json', { parseAs: 'string' }, app.getDefaultJsonParser('error', 'error'))
  await app.register(apiVersions, { ...optionsFromOpenApi(head, api).plugin, docs: false })
  for (const route of importedRoutes(head, api)) app.route(route)
  return {
    app,
    log,
    drafts,
    questions: drafts.flatMap(({ questions }) => questions),
    remainder: all.flatMap(({ remainder }) => remainder.map(({ message }) => message)),
    /** How the running app's documents differ from those that were imported. */
    async differences() {
      const found = []
      for (const [index, document] of documents.entries())
        found.push(...differences(document, await app.apiVersions.openapi(`v${index + 1}`)))
      return found
    },
  }
}

/** An app's document always has the version's header, and never a schema that nothing uses. */
export function differences(published, derived, header = 'x-api-version') {
  return diff(published, derived)
    .entries.filter(({ kind, field }) => field !== header && kind !== 'schema.removed')
    .map(({ message }) => message)
}
