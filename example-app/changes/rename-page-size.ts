import { endpoint, VersionChange } from 'fastify-api-versions/core'

/** This reaches the `next` links too, so each client follows one in its own spelling. */
export class RenamePageSize extends VersionChange {
  title = 'Lists take a page size'
  description = 'In lists, `limit` is now `page_size`.'
  instructions = ['/customers', '/charges', '/events'].map((path) =>
    endpoint('GET', path).query.field('page_size').had({ name: 'limit' }),
  )
}
