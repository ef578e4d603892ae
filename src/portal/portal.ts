import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify'
import { cached, once } from '../cached.js'
import { DocumentStore } from '../openapi/document-store.js'
import type { VersionedApi } from '../plugin/api.js'
import { SUPPORTED_HEADER } from '../plugin/version/negotiation.js'
import { statusOf, type Version } from '../versions/version.js'
import { Assets } from './assets/index.js'
import { findOperation } from './find-operation.js'
import type { Html } from './html.js'
import { Links } from './links.js'
import { changelogMarkdown } from './notes/changelog-markdown.js'
import { isFiltered, narrowed } from './notes/filter.js'
import type { NotedVersion } from './notes/note.js'
import type { DocsOptions, Paths, Place, PortalOptions } from './options.js'
import { changelogPage } from './pages/changelog.js'
import { changelogFeed } from './pages/feed.js'
import type { Site } from './pages/layout.js'
import { referencePage } from './pages/reference.js'
import { refusalPage } from './pages/refusal.js'
import { upgradeGuidePage } from './pages/upgrade-guide.js'
import { type PublishedChangelog, publishChangelog, upgradePath } from './published.js'
import { type Resource, resource, send } from './resource.js'
import { versionList } from './version-list.js'
import { isViewer, type Viewer } from './viewer-files.js'
import { Visit } from './visit.js'

const page = (markup: Html): Resource => resource('text/html', markup.text)
const json = (value: unknown): Resource => resource('application/json', JSON.stringify(value))

/** Answers the requests for documents, pages and their assets. */
export class Portal {
  readonly #api: VersionedApi
  readonly #docs: DocsOptions
  readonly #title: string
  readonly #paths: Paths
  readonly #assets: Assets
  readonly #store: DocumentStore
  readonly #changelog: () => PublishedChangelog
  readonly #documents = new Map<string, Resource>()
  /** Only the last answer of each place is kept, since a client chooses the address. */
  readonly #shown = new Map<Place, { key: string; resource: Resource }>()

  constructor(api: VersionedApi, options: PortalOptions, paths: Paths) {
    this.#api = api
    this.#docs = options.docs || {}
    this.#title = options.openapi?.info?.title ?? 'API'
    this.#paths = paths
    this.#assets = new Assets(paths, this.#docs.assetsFolder)
    this.#store = new DocumentStore(api, options)
    this.#changelog = once(() => {
      const published = new Set(this.#store.published.map(String))
      const hidden = options.publish?.hiddenChanges === true
      return publishChangelog(api.migrations(), { hidden, isPublished: (version) => published.has(version) })
    })
  }

  /** `route` is the pattern that matched, without the prefix of the plugin's scope. */
  async answer(place: Place, route: string, request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const guarded = this.#docs.onRequest !== undefined || this.#docs.preHandler !== undefined
    if (place === 'assets') {
      const asset = await this.#assets.named((request.params as { asset: string }).asset)
      if (asset) return send(request, reply, asset, guarded)
      reply.callNotFound()
      return reply
    }
    const visit = new Visit(this.#api, this.#store, request)
    const site = (): Site => this.#site(new Links(this.#paths, request.originalUrl, route))
    try {
      if (place !== 'openapi' && place !== 'openapiYaml') {
        const current = site()
        const key = JSON.stringify([request.originalUrl, request.url, current.versions.map(({ status }) => status)])
        const last = this.#shown.get(place)
        const shown = last?.key === key ? last : { key, resource: await this.#show(place, visit, current) }
        this.#shown.set(place, shown)
        return send(request, reply, shown.resource, guarded)
      }
      const vary = [reply.getHeader('vary') ?? [], this.#api.negotiation.vary].flat()
      if (vary.length > 0) reply.header('vary', vary.join(', '))
      return send(request, reply, await this.#document(place, visit), guarded)
    } catch (error) {
      const { code, statusCode = 500 } = error as FastifyError
      if (!code?.startsWith('API_VERSION_')) throw error
      const live = site().versions.filter(({ status }) => status !== 'retired' && status !== 'preview')
      reply.header(SUPPORTED_HEADER, live.map(({ value }) => value).join(', '))
      if (place !== 'changelog' && !isViewer(place)) throw error
      return send(request, reply.code(statusCode), page(refusalPage(site(), place, error as FastifyError)), guarded)
    }
  }

  #site(links: Links): Site {
    const { timeline } = this.#api
    const { now } = this.#api.negotiation
    const moment = now()
    const versions = this.#changelog().versions.map((version) => ({
      ...version,
      status: statusOf(timeline.names.get(version.value) as Version, timeline.latest, moment),
    }))
    return { title: this.#title, links, versions, latest: timeline.latest.value, format: timeline.format }
  }

  async #document(place: 'openapi' | 'openapiYaml', visit: Visit): Promise<Resource> {
    const [version, release] = [visit.documentVersion(), visit.release()]
    const key = `${place} ${this.#store.keyOf(version, release)}`
    const text = await this.#store.json(version, release)
    if (place === 'openapi') return cached(this.#documents, key, () => resource('application/json', text))
    const { stringify } = await import('yaml')
    // Parsers of YAML 1.1 would read a bare version as a date, and a bare `on` as true.
    const yaml = (): string => stringify(JSON.parse(text), { compat: 'yaml-1.1', lineWidth: 0 })
    return cached(this.#documents, key, () => resource('application/yaml', yaml()))
  }

  async #show(
    place: Exclude<Place, 'assets' | 'openapi' | 'openapiYaml'>,
    visit: Visit,
    site: Site,
  ): Promise<Resource> {
    if (place === 'versions') return json(versionList(site, this.#api.timeline))
    if (isViewer(place)) return page(await this.#reference(place, visit, site))
    if (place === 'changelogFeed')
      return resource('application/atom+xml', changelogFeed(site, await this.#notes(site)).text)
    const [since, filter] = [visit.since(), visit.filter()]
    const ahead = <Each extends { value: string }>(versions: readonly Each[]): readonly Each[] =>
      since === undefined ? versions : upgradePath(versions, since, site.latest)
    if (place === 'changelogJson' && !isFiltered(filter)) return json({ versions: ahead(site.versions) })
    const notes = ahead(await this.#notes(site))
    if (place === 'changelogJson') {
      const found = narrowed(notes, filter)
      return json({
        versions: found.map(({ notes, ...version }) => ({ ...version, changes: notes.map(({ change }) => change) })),
      })
    }
    const all = since === undefined ? notes : notes.toReversed()
    const listing = { since, filter, all, versions: narrowed(all, filter) }
    if (place === 'changelogMarkdown') {
      const title = since === undefined ? `${site.title} changelog` : `Upgrade from ${since} to ${site.latest}`
      return resource('text/markdown', changelogMarkdown(listing.versions, title))
    }
    return page(
      since === undefined
        ? changelogPage(site, listing)
        : upgradeGuidePage(site, listing, this.#api.negotiation.sources),
    )
  }

  /** With the status that each version has today. */
  async #notes({ versions }: Site): Promise<NotedVersion[]> {
    const noted = await this.#changelog().notes()
    return noted.map((version, index) => ({ ...version, status: versions[index]?.status ?? version.status }))
  }

  async #reference(viewer: Viewer, visit: Visit, site: Site): Promise<Html> {
    const version = visit.pageVersion()
    const { endpoint } = visit.filter()
    return referencePage(site, {
      viewer,
      version,
      combined: this.#store.combines,
      sources: this.#api.negotiation.sources,
      operation: endpoint ? findOperation(JSON.parse(await this.#store.json(version, '3.1')), endpoint) : undefined,
      uiConfig: this.#docs.uiConfig,
    })
  }
}
