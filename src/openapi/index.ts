import type { VersionedApi } from '../plugin/api.js'
import type { OpenApiDocument } from './document.js'
import type { DocumentStore } from './document-store.js'
import type { DescribeOptions, DocumentOptions } from './options.js'

export type { OpenApiDocument } from './document.js'
export type { DocumentOptions, OpenApiOptions, PublishOptions, Webhook } from './options.js'

export interface Documents {
  /**
   * A version's OpenAPI document, by default the newest release's. With versions in the path, `'all'` gives one for
   * all of them. It starts the app if nothing has, and each call gives a copy of its own.
   *
   * @example
   * const document = await app.apiVersions.openapi('2024-01-01')
   */
  openapi(version?: string, options?: DocumentOptions): Promise<OpenApiDocument>
}

export function createDocuments(api: VersionedApi, options: DescribeOptions): Documents {
  let store: DocumentStore | undefined
  let started = false
  // Waiting for `ready()` from inside a later `onReady` hook would never end.
  api.app.addHook('onReady', (done) => {
    started = true
    done()
  })
  return {
    async openapi(version = 'latest', { openapi } = {}) {
      if (!started) await api.app.ready()
      const { DocumentStore } = await import('./document-store.js')
      store ??= new DocumentStore(api, options)
      return JSON.parse(await store.json(store.resolve(String(version)), store.release(openapi)))
    },
  }
}
