import type { EndpointInstructions } from '../../versions/instruction.js'
import type { EndpointKind } from '../edit/route-editor.js'

export const convertRequest: EndpointKind<EndpointInstructions['endpoint.convertRequest']> = {
  converter: ({ convert }) => ({ direction: 'up', convert, errors: false }),
}

export const convertResponse: EndpointKind<EndpointInstructions['endpoint.convertResponse']> = {
  converter: ({ convert, errors }) => ({ direction: 'down', convert, errors }),
}
