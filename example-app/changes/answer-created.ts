import { endpoint, VersionChange } from 'fastify-api-versions/core'

export class AnswerCreated extends VersionChange {
  title = 'Creating an object answers 201'
  description = 'Creating a customer, a charge or a refund answers `201 Created` instead of `200 OK`.'
  instructions = [
    endpoint('POST', '/customers').had({ statusCode: 200 }),
    endpoint('POST', '/charges').had({ statusCode: 200 }),
    endpoint('POST', '/charges/:id/refunds').had({ statusCode: 200 }),
  ]
}
