import { SetupError } from '../errors.js'
import { own, without } from '../schema/schema.js'
import type { Operation } from './lay-out.js'
import type { OpenApiOptions } from './options.js'
import { isSameParameter } from './version-parameter.js'

type Node = Record<string, unknown>

export function checkSecurity(operations: readonly Operation[], { security, components }: OpenApiOptions): void {
  const users = operations.map(({ method, path, schema }) => [`${method} ${path}`, schema.security] as const)
  for (const [user, requirements] of [['openapi.security', security] as const, ...users]) {
    for (const name of schemeNames(requirements)) {
      if (own<unknown>(components?.securitySchemes, name) !== undefined) continue
      throw new SetupError(
        `${user} uses the security scheme ${JSON.stringify(name)}. Declare it in openapi.components.securitySchemes.`,
      )
    }
  }
}

/** A route may validate the parameter that its security scheme describes, and a reader would be asked for it twice. */
export function withoutCredentials(operation: Node, { security, components }: OpenApiOptions): Node {
  const credentials = schemeNames(operation.security ?? security).map((name) => {
    const scheme = own<unknown>(components?.securitySchemes, name) as Node
    return scheme.type === 'apiKey' ? scheme : { in: 'header', name: 'authorization' }
  })
  const parameters = ((operation.parameters ?? []) as Node[]).filter(
    (parameter) => !credentials.some((credential) => isSameParameter(credential, parameter)),
  )
  return parameters.length === 0 ? without(operation, 'parameters') : { ...operation, parameters }
}

function schemeNames(requirements: unknown): string[] {
  return ((requirements ?? []) as object[]).flatMap(Object.keys)
}
