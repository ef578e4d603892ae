import { schema, VersionChange } from 'fastify-api-versions/core'
import { LineItem } from '../schemas.js'

/** One instruction reaches every line item: in requests, in charges, in lists of charges and in events. */
export class RenameQuantity extends VersionChange {
  title = 'Line items spell out their quantity'
  description = 'In the line items of a charge, `qty` is now `quantity`.'
  instructions = [schema(LineItem).field('quantity').had({ name: 'qty' })]
}
