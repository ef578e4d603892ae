import { VersionChangeWithSideEffects } from 'fastify-api-versions/core'

/** No schema can express this, so the refund handler asks `RefuseExcessRefunds.isApplied()`. */
export class RefuseExcessRefunds extends VersionChangeWithSideEffects {
  title = 'Refunds can no longer exceed their charge'
  description =
    'A refund of more than is left of its charge is refused with 409. It used to be cut down to what is left.'
}
