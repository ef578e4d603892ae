import { Type } from '@sinclair/typebox'
import { schema, VersionChange } from 'fastify-api-versions/core'
import { Customer } from '../schemas.js'

/** `NewCustomer` is a marked copy of `Customer`, so this reaches the body of `POST /customers` too. */
export class SplitCustomerName extends VersionChange {
  title = 'Customers have a first and a last name'
  description = "A customer's `name` is split into `first_name` and `last_name`."
  instructions = [
    schema(Customer)
      .fields('first_name', 'last_name')
      .were(
        { name: Type.String({ examples: ['Ada Lovelace'] }) },
        {
          up: ({ name }: { name: string }) => {
            const [first = '', ...rest] = name.split(' ')
            return { first_name: first, last_name: rest.join(' ') }
          },
          down: ({ first_name, last_name }: Pick<Customer, 'first_name' | 'last_name'>) => ({
            name: last_name ? `${first_name} ${last_name}` : first_name,
          }),
        },
      ),
  ]
}
