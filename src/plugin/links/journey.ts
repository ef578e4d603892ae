import type { ConverterContext } from '../../versions/instruction.js'

/** The stages that a link goes between, and what its place tells about it. */
export interface Journey {
  from: number
  to: number
  context: ConverterContext
  /** The method that it is followed with. The default is GET. */
  method?: string
  /** Its relation types, as in a `Link` header. */
  relations?: readonly string[]
  /** Set if a converter of the app's has written it: the URLs that its header had before. */
  beforeConverter?: readonly string[]
}

export function hasRelation({ relations = [] }: Journey, ...wanted: string[]): boolean {
  return relations.some((relation) => wanted.includes(relation))
}
