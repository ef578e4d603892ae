/** One line of a changelog or a diff. It reads forward in time. */
export interface Entry {
  /** `endpoint.`, `field.`, `member.` or `schema.`, then `added`, `removed`, `renamed`, `moved` or `changed`. */
  kind: string
  message: string
  breaking: boolean
  method?: string
  path?: string
  schema?: string
  field?: string
  before?: unknown
  after?: unknown
}
