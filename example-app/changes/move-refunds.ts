import { endpoint, VersionChange } from 'fastify-api-versions/core'

export class MoveRefunds extends VersionChange {
  title = 'Refunds are created at a new path'
  description = 'Refunds are created at `/charges/{id}/refunds`, where they are also listed.'
  instructions = [endpoint('POST', '/charges/:id/refunds').had({ path: '/charges/:id/refund' })]
}
