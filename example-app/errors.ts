import createError from '@fastify/error'

export const Unstorable = createError('UNSTORABLE', 'The request holds a value that cannot be stored: %s', 400)
export const Unauthorized = createError('UNAUTHORIZED', 'Send a valid API key, as "Authorization: Bearer KEY"', 401)
export const NotFound = createError('NOT_FOUND', 'There is no %s "%s"', 404)
export const ExcessRefund = createError('EXCESS_REFUND', 'Only %d cents are left to refund', 409)
export const Downgrade = createError('DOWNGRADE', 'This key is already pinned to a version newer than %s', 409)
