export const text = { type: 'string' }
export const integer = { type: 'integer' }
export const ref = (id) => ({ $ref: id })
export const listOf = (items) => ({ type: 'array', items })
export const object = (properties, required = [], rest = {}) => ({
  type: 'object',
  properties,
  ...(required.length > 0 && { required }),
  ...rest,
})
export const named = ($id, schema) => ({ $id, ...schema })
