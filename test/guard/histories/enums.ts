import { Type } from '@sinclair/typebox'
import { schema } from 'fastify-api-versions'
import { choice, echoes, gives, takes, V1, V2, V3 } from './routes.js'

const Ticket = Type.Object(
  { title: Type.String(), priority: Type.Optional(choice('low', 'normal', 'high', 'urgent')) },
  { $id: 'Ticket' },
)
const Build = Type.Object({ status: choice('queued', 'running', 'passed', 'failed') }, { $id: 'Build' })
const Export = Type.Object({ media_type: choice('text/csv', 'application/json', 'application/pdf') }, { $id: 'Export' })

export const tables = {
  routes: [
    echoes(
      'POST',
      '/tickets',
      Ticket,
      [1, 2, 3, 4].map((priority) => ({ title: 'Broken', priority })),
    ),
    gives(
      '/builds/1',
      Build,
      ['queued', 'running', 'passed', 'failed'].map((status) => ({ status })),
    ),
    takes('POST', '/exports', Export, [{ format: 'csv' }, { format: 'json' }, { format: 'pdf' }]),
  ],
  versions: {
    [V2]: {
      NamePriorities: [
        schema(Ticket)
          .field('priority')
          .had(
            { schema: choice(1, 2, 3, 4) },
            {
              up: (level) => ({ 1: 'low', 2: 'normal', 3: 'high', 4: 'urgent' })[level],
              down: (name) => ({ low: 1, normal: 2, high: 3, urgent: 4 })[name],
            },
          ),
      ],
      RenameBuildStates: [
        schema(Build)
          .field('status')
          .had(
            { name: 'state', schema: choice('pending', 'success', 'error') },
            {
              down: (status) => ({ queued: 'pending', running: 'pending', passed: 'success', failed: 'error' })[status],
            },
          ),
      ],
      ExportByMediaType: [
        schema(Export)
          .field('media_type')
          .had(
            { name: 'format', schema: choice('csv', 'json', 'pdf') },
            { up: (format) => ({ csv: 'text/csv', json: 'application/json', pdf: 'application/pdf' })[format] },
          ),
      ],
    },
    [V1]: {},
  },
}

const Project = Type.Object(
  { name: Type.String({ minLength: 1 }), visibility: choice('public', 'internal', 'private') },
  { $id: 'Project' },
)
const ProjectPatch = Type.Partial(Project, { $id: 'ProjectPatch' })

export const booleanToEnum = {
  routes: [
    echoes('POST', '/projects', Project, [
      { name: 'site', private: true },
      { name: 'site', private: false },
    ]),
    takes('PATCH', '/projects/1', ProjectPatch, [{ private: true }, { name: 'blog', private: false }]),
    gives('/projects/1', Project, [{ name: 'wiki', visibility: 'internal' }]),
  ],
  versions: {
    [V2]: {
      AddVisibility: [
        schema(Project, ProjectPatch)
          .field('visibility')
          .had(
            { name: 'private', schema: Type.Boolean() },
            { up: (hidden) => (hidden ? 'private' : 'public'), down: (visibility) => visibility !== 'public' },
          ),
      ],
    },
    [V1]: {},
  },
}

const Order = Type.Object(
  { state: choice('open', 'paid', 'canceled', 'expired'), methods: Type.Array(choice('card', 'bank', 'pix')) },
  { $id: 'Order' },
)

export const members = {
  routes: [
    echoes('POST', '/orders', Order, [
      { state: 'draft', methods: ['card'] },
      { state: 'cancelled', methods: ['bank', 'cheque'] },
      { state: 'canceled', methods: [] },
      { state: 'paid', methods: ['pix'] },
      { state: 'expired', methods: [] },
    ]),
    gives('/orders/1', Order, [{ state: 'expired', methods: ['pix', 'card'] }]),
  ],
  versions: {
    [V3]: {
      ExpireOrders: [schema(Order).field('state').member('expired').didntExist({ as: 'canceled' })],
      AddPix: [schema(Order).field('methods').member('pix').didntExist({ omit: true })],
    },
    [V2]: {
      TidyStates: [
        schema(Order).field('state').member('canceled').had({ name: 'cancelled' }),
        schema(Order).field('state').member('draft').existed({ as: 'open' }),
      ],
      RefuseCheques: [schema(Order).field('methods').member('cheque').existed({ omit: true })],
    },
    [V1]: {},
  },
}
