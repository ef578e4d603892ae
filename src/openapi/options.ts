import type { FastifyDynamicSwaggerOptions } from '@fastify/swagger'
import type { FastifySchema } from 'fastify'
import { didYouMean } from '../suggest.js'
import type { Timeline } from '../versions/timeline.js'
import type { Version } from '../versions/version.js'

type SwaggerDocument = NonNullable<FastifyDynamicSwaggerOptions['openapi']>

/** The release of the OpenAPI specification that a document is written in. */
export type OpenApiRelease = '3.1' | '3.0'

/**
 * What every version's document says besides its routes, in the form that `@fastify/swagger` takes.
 *
 * @example
 * { info: { title: 'Payments' }, servers: [{ url: 'https://api.example.com' }] }
 */
export interface OpenApiOptions
  extends Pick<SwaggerDocument, 'servers' | 'tags' | 'security' | 'components' | 'externalDocs'> {
  /** The release for callers that ask for none, such as `'3.0'` or `'3.0.3'`. By default 3.1. */
  openapi?: string
  /** Its `version` is always the version that the document describes. */
  info?: Partial<NonNullable<SwaggerDocument['info']>>
  [extension: `x-${string}`]: unknown
}

/**
 * A request that the API sends to its subscribers, written like a route's schema, for head.
 *
 * @example
 * { summary: 'A charge was created', body: Event, since: '2024-04-10' }
 */
export interface Webhook extends FastifySchema {
  /** By default `POST`. */
  method?: string
  /** The oldest version that has it. */
  since?: string
  /** The newest version that has it. */
  until?: string
}

/**
 * What is kept from the API's customers unless it is turned on here.
 *
 * @example
 * { previews: process.env.NODE_ENV !== 'production' }
 */
export interface PublishOptions {
  /** Lists unversioned routes in every version's document. */
  unversioned?: boolean
  /** Shows preview versions, their changes and their documents. */
  previews?: boolean
  /** Shows hidden changes and instructions in the changelog. */
  hiddenChanges?: boolean
}

/** The plugin's options that shape the documents. */
export interface DescribeOptions {
  openapi?: OpenApiOptions
  /** By name. Each version's document shows them in that version's shape. */
  webhooks?: Record<string, Webhook>
  publish?: PublishOptions
}

/**
 * @example
 * await app.apiVersions.openapi('2024-01-01', { openapi: '3.0' })
 */
export interface DocumentOptions {
  openapi?: OpenApiRelease
}

/** The release that a text such as `3.0` or `3.1.0` belongs to. */
export function releaseOf(text: unknown): OpenApiRelease | undefined {
  return typeof text === 'string' ? (/^(3\.[01])(?:\.\d+)?$/.exec(text)?.[1] as OpenApiRelease | undefined) : undefined
}

export function webhookProblems({ webhooks = {} }: DescribeOptions, { names, versions }: Timeline): string[] {
  return Object.entries(webhooks).flatMap(([name, { since, until }]) => {
    const subject = `Webhook ${JSON.stringify(name)}`
    const problems = Object.entries({ since, until }).flatMap(([key, text]) => {
      if (text === undefined || names.has(text)) return []
      return `${subject}: ${key} ${JSON.stringify(text)} is not a version.${didYouMean(String(text), names.keys())}`
    })
    if (problems.length > 0 || since === undefined || until === undefined) return problems
    const ageOf = (text: string): number => versions.indexOf(names.get(text) as Version)
    return ageOf(since) < ageOf(until) ? `${subject}: since (${since}) is newer than until (${until}). Swap them.` : []
  })
}
