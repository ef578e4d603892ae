import { stylesOf, withDefaults } from '../../../history/messages/styles.js'
import type { RouteMigration } from '../../../migration/routes/route-migration.js'
import { mapValues, own } from '../../../schema/schema.js'
import type { Fields } from '../../../versions/instruction.js'
import { writeInPath } from '../../plans/text/delimited.js'
import { parameterReaders } from '../../plans/text/parameters.js'

/** A path's parameters, with the lists and objects that a stage's styles make of them. */
export function readPathStyles({ route, migrations }: RouteMigration, stage: number, texts: Fields): Fields {
  const link = { url: '', params: { ...texts }, query: {}, headers: {} }
  for (const read of parameterReaders(route.shapes.at(stage), migrations.view(stage).lookup)) read(link, [])
  return link.params
}

export function writePathStyles({ route }: RouteMigration, stage: number, values: Fields): Fields {
  const styles = stylesOf(route.shapes.at(stage)).params
  return mapValues(values, (value, name) => {
    const style = own(styles, name)
    return style && value !== undefined ? writeInPath(value, name, withDefaults('params', style)) : value
  })
}
