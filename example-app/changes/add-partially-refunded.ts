import { schema, VersionChange } from 'fastify-api-versions/core'
import { Charge } from '../schemas.js'

export class AddPartiallyRefunded extends VersionChange {
  title = 'Charges show when they are partly refunded'
  description = 'A charge that is refunded in part has the status `partially_refunded`. It used to stay `succeeded`.'
  instructions = [schema(Charge).field('status').member('partially_refunded').didntExist({ as: 'succeeded' })]
}
