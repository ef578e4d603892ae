/** How a parameter is written, in OpenAPI's words. What is left out is OpenAPI's default for its place. */
export interface ParameterStyle {
  style?: 'form' | 'spaceDelimited' | 'pipeDelimited' | 'deepObject' | 'simple' | 'label' | 'matrix'
  explode?: boolean
}

export type ParameterPart = 'querystring' | 'params' | 'headers'

export type Styles = Partial<Record<ParameterPart, Record<string, ParameterStyle>>>

/** What a route's schema can say of its requests, beyond what Fastify reads. */
export interface RequestKeys {
  /** Whether a request may come without its body. */
  optionalBody?: boolean
  /**
   * How parameters are written, by part and name. Those that are listed are read that way before they are validated.
   *
   * @example
   * styles: { querystring: { ids: { explode: false } } }
   */
  styles?: Styles
}

export function hasRequestKeys({ optionalBody, styles }: RequestKeys = {}): boolean {
  return optionalBody !== undefined || styles !== undefined
}

/** The older type or types of a message that has one, or a map from each newer type to its older ones. */
export type OlderTypes = string | readonly string[] | Record<string, string | readonly string[]>

export interface MediaTypeChanges {
  body?: OlderTypes
  /** By status, as the route's schema has it. */
  response?: Record<number | string, OlderTypes>
}
