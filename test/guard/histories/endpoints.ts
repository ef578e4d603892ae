import { Type } from '@sinclair/typebox'
import { endpoint, schema } from 'fastify-api-versions'
import { choice, gives, V1, V2, V3 } from './routes.js'

const Search = Type.Object({
  query: Type.Optional(Type.String()),
  offset: Type.Integer({ minimum: 0, default: 0 }),
  limit: Type.Integer({ minimum: 1, maximum: 100, default: 20 }),
  order: Type.Optional(choice('newest', 'oldest')),
})
const search = endpoint('GET', '/articles').query

export const pagination = {
  routes: [
    {
      method: 'GET',
      url: '/articles',
      schema: { querystring: Search },
      requests: [
        { query: { q: 'tea', page: 3, per_page: 10, order: 'desc' } },
        { query: { order: 'asc' } },
        { query: { query: 'tea', offset: 20, limit: 10, order: 'oldest' } },
      ],
      replies: [{}],
    },
  ],
  versions: {
    [V3]: { SmallerPages: [search.field('limit').had({ default: 50 })] },
    [V2]: {
      PageByOffset: [
        search.fields('offset', 'limit').were(
          {
            page: Type.Integer({ minimum: 1, maximum: 10_000, default: 1 }),
            per_page: Type.Integer({ minimum: 1, maximum: 100, default: 50 }),
          },
          { up: (query) => ({ offset: (query.page - 1) * query.per_page, limit: query.per_page }) },
        ),
      ],
      TidySearch: [
        search.field('query').had({ name: 'q' }),
        search.field('order').member('newest').had({ name: 'desc' }),
        search.field('order').member('oldest').had({ name: 'asc' }),
      ],
    },
    [V1]: {},
  },
}

const upload = endpoint('POST', '/uploads')

export const headers = {
  routes: [
    {
      method: 'POST',
      url: '/uploads',
      schema: {
        headers: Type.Object({
          'idempotency-key': Type.Optional(Type.String({ maxLength: 64 })),
          'x-folder': Type.Optional(Type.String()),
        }),
        body: Type.Object({ name: Type.String() }),
        response: { 200: Type.Object({ id: Type.String() }) },
      },
      requests: [{ headers: { 'x-request-key': 'k1' }, body: { name: 'a.png', folder: 'photos' } }],
      replies: [{ id: 'u1' }],
      replyHeaders: { 'ratelimit-remaining': '41' },
    },
  ],
  versions: {
    [V2]: {
      StandardHeaders: [
        upload.headers.field('idempotency-key').had({ name: 'x-request-key' }),
        upload.convertResponse((response) => {
          response.headers['x-quota-left'] = response.headers['ratelimit-remaining']
        }),
      ],
      FolderInHeader: [
        upload.headers.field('x-folder').didntExist(),
        upload.body.field('folder').existedAs(Type.Optional(Type.String({ pattern: '^[a-z]+$' }))),
        upload.convertRequest((request) => {
          if (request.body.folder !== undefined) request.headers['x-folder'] = request.body.folder
        }),
      ],
    },
    [V1]: {},
  },
}

const Team = Type.Object({ slug: Type.String() }, { $id: 'Team' })
const teams = endpoint('GET', '/teams')
const invite = endpoint('POST', '/invitations')

export const envelopes = {
  routes: [
    gives('/teams', Type.Object({ data: Type.Array(Team), has_more: Type.Boolean() }), [
      { data: [{ slug: 'core' }, { slug: 'docs' }], has_more: false },
    ]),
    {
      method: 'POST',
      url: '/invitations',
      schema: {
        body: Type.Object({ emails: Type.Array(Type.String()) }),
        response: { 201: Type.Object({ sent: Type.Integer() }) },
      },
      requests: [{ body: ['ada@example.com'] }, { body: { emails: ['ada@example.com'] } }],
      status: 201,
      replies: [{ sent: 1 }],
    },
  ],
  versions: {
    [V3]: {
      RenameHandle: [schema(Team).field('slug').had({ name: 'handle' })],
      AnswerCreated: [invite.had({ statusCode: 200 })],
    },
    [V2]: {
      WrapLists: [
        teams.had({ response: { 200: Type.Array(Team) } }),
        teams.convertResponse((response) => {
          response.body = response.body.data
        }),
        invite.had({ body: Type.Array(Type.String()) }),
        invite.convertRequest((request) => {
          request.body = { emails: request.body }
        }),
      ],
    },
    [V1]: {},
  },
}
