import type { ErrorObject } from 'ajv'
import { partSchema, stylesOf, withDefaults } from '../../../history/messages/styles.js'
import type { RouteMigration } from '../../../migration/routes/route-migration.js'
import { fieldNames } from '../../../schema/inspect.js'
import { copyPart, own } from '../../../schema/schema.js'
import type { Fields } from '../../../versions/instruction.js'
import { ownValidator } from '../../plans/own-validator.js'
import { parameterReaders } from '../../plans/text/parameters.js'

/** One part of a route's URLs in one version. It runs none of the app's code. */
export interface Reader {
  names: ReadonlySet<string>
  /** A query's parameters, with the lists and objects that their styles make of them. */
  texts(query: string, parse: (query: string) => Fields): Fields
  /** What stands between the items of a query parameter, unless its name is repeated for each. */
  delimiterOf(name: string): string | undefined
  /** The values as a handler would get them, with types and defaults, and the names of those that are not valid. */
  read(texts: Fields): { values: Fields; invalid: string[] }
}

const DELIMITERS: Readonly<Record<string, string>> = { form: ',', spaceDelimited: ' ', pipeDelimited: '|' }

export function readerOf({ route, migrations }: RouteMigration, part: 'params' | 'querystring', stage: number): Reader {
  const shape = route.shapes.at(stage)
  const view = migrations.view(stage)
  const node = partSchema(shape, part, view.lookup)
  const validate = ownValidator(node, view, part)
  const styled = parameterReaders(shape, view.lookup)
  return {
    names: fieldNames(node, view.lookup),
    texts(text, parse) {
      const request = { query: parse(text), params: {}, headers: {}, url: `/?${text}` }
      for (const read of styled) read(request, [])
      return request.query
    },
    delimiterOf(name) {
      const { style, explode } = withDefaults(part, own(stylesOf(shape)[part], name))
      return explode ? undefined : DELIMITERS[style]
    },
    read(texts) {
      const copy = copyPart({ ...texts }) as Fields
      const { value = copy, error = [] } = Object(validate(copy)) as { value?: Fields; error?: ErrorObject[] }
      return { values: value, invalid: error.flatMap(({ instancePath }) => instancePath.split('/')[1] || []) }
    },
  }
}
