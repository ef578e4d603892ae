import { Type } from '@sinclair/typebox'
import { endpoint, schema, VersionChange } from 'fastify-api-versions/core'
import { lineItemsOf } from '../line-items.js'
import { Charge, ChargeSummary, LineItems } from '../schemas.js'

/** The handler no longer reads the line items, so only older clients pay for them: one query for a whole page. */
export class SummarizeCharges extends VersionChange {
  title = 'Lists of charges leave out line items'
  description = 'The charges in a list have no `line_items`. Read a charge to get them.'
  instructions = [
    schema(ChargeSummary)
      .field('line_items')
      .existedAs(LineItems, { fill: async ({ id }, { request }) => lineItemsOf(id, request) }),
    endpoint('GET', '/charges')
      .response(200)
      .field('data')
      .had({ schema: Type.Array(Charge) }),
  ]
}
