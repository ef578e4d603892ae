import { schema, VersionChange } from 'fastify-api-versions/core'
import { Customer } from '../schemas.js'

/** An older client's PUT arrives with the default. The handler's `merge` keeps it from replacing the stored one. */
export class AddLocale extends VersionChange {
  title = 'Customers have a locale'
  description = 'A customer has a `locale`, the language of their receipts.'
  instructions = [schema(Customer).field('locale').didntExist()]
}
