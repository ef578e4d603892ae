import { ANNOTATIONS } from '../../schema/schema.js'
import { CannotFollow, type Comparison } from './comparison.js'
import { type Follow, followAsItIs, OWN_INSTRUCTION } from './follow-fields.js'

/*
 * What each instruction on a whole source, or on its members, says of a marked copy.
 */

/** The keywords that an object can be given whatever its fields are. */
const FIELDLESS: readonly string[] = ['additionalProperties', 'unevaluatedProperties']

export const followMemberExisted: Follow<'member.existed'> = (instruction, comparison) =>
  comparison.isNamed || comparison.hasAllMembers(instruction.path) ? followAsItIs(instruction, comparison) : undefined

export const followSchemaHad: Follow<'schema.had'> = (instruction, comparison) => {
  if (comparison.isNamed) return instruction
  const { name: _, schema, ...keywords } = instruction.changes
  const { copy, source } = comparison.fields([])
  const isEqual = comparison.isWhole() && copy.size === source.size
  if ((schema ?? keywords.properties) !== undefined && !isEqual) {
    throw new CannotFollow(
      `differs from ${comparison.options.names.source}, whose whole shape is replaced. ${OWN_INSTRUCTION}`,
    )
  }
  const isFollowed = (keyword: string): boolean => {
    if (!comparison.sharesKeyword([], keyword)) return false
    const isInherited = comparison.keyword([], keyword).copy !== undefined && keyword !== 'required'
    return isInherited || FIELDLESS.includes(keyword) || (isEqual && !ANNOTATIONS.has(keyword))
  }
  const changes = { schema, ...Object.fromEntries(Object.entries(keywords).filter(([keyword]) => isFollowed(keyword))) }
  return { ...instruction, changes }
}

export const followSchemaDidntHave: Follow<'schema.didntHave'> = (instruction, comparison) => {
  const keywords = instruction.keywords.filter((each) => comparison.isNamed || comparison.sharesKeyword([], each))
  return keywords.length > 0 ? { ...instruction, keywords } : undefined
}

export const followConvert: Follow<'schema.convert'> = (instruction, comparison) => {
  if (comparison.isNamed || comparison.isWhole()) return instruction
  throw new CannotFollow(lacking(`its ${instruction.direction}()`, comparison), [instruction.direction])
}

export const followValidator: Follow<'schema.validator'> = (instruction, comparison) => {
  if (comparison.isNamed || comparison.isWhole()) return instruction
  throw new CannotFollow(lacking('its validator', comparison), ['up'])
}

/** Nothing tells which fields a function needs, or what it makes of an absent one. */
function lacking(what: string, { options }: Comparison): string {
  return `may lack fields of ${options.names.source} that ${what} needs. If the function can do without them, name the copy in the instruction too. If not, give the copy one of its own in this version.`
}
