import { schema, VersionChange } from 'fastify-api-versions/core'
import { Event } from '../schemas.js'

export class AddCustomerUpdated extends VersionChange {
  title = 'An event for updated customers'
  description = 'Updating a customer makes the event `customer.updated`. Older versions neither list nor post it.'
  instructions = [schema(Event).field('type').member('customer.updated').didntExist({ omit: true })]
}
