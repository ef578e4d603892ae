import { schema, VersionChange } from 'fastify-api-versions/core'
import { Charge } from '../schemas.js'

/** `expand` is marked as naming fields of a charge, so `?expand=customer` follows with no instruction of its own. */
export class RenameBuyer extends VersionChange {
  title = 'Charges have a buyer'
  description = "A charge's `customer` is now its `buyer`."
  instructions = [
    schema(Charge).field('buyer').had({ name: 'customer' }),
    schema(Charge).field(['expanded', 'buyer']).had({ name: 'customer' }),
  ]
}
