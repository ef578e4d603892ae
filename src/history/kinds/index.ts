import type {
  EndpointInstructions,
  EndpointTarget,
  Instruction,
  SchemaInstructions,
  Target,
} from '../../versions/instruction.js'
import type { Paths, SchemaKind } from '../edit/editor.js'
import type { EndpointKind } from '../edit/route-editor.js'
import { fieldDidntHave, schemaDidntHave } from './didnt-have.js'
import { convertRequest, convertResponse } from './endpoint-converters.js'
import { endpointDidntExist, endpointExisted, endpointGone } from './endpoint-existence.js'
import { endpointHad } from './endpoint-had.js'
import { fieldDidntExist } from './field-didnt-exist.js'
import { fieldExistedAs } from './field-existed-as.js'
import { fieldHad } from './field-had.js'
import { fieldWasAt } from './field-was-at.js'
import { fieldsWere } from './fields-were.js'
import { memberDidntExist, memberExisted, memberHad } from './members.js'
import { schemaConvert, schemaValidator } from './schema-code.js'
import { schemaHad } from './schema-had.js'

const schemaKinds: { [Kind in keyof SchemaInstructions]: SchemaKind<SchemaInstructions[Kind]> } = {
  'field.didntExist': fieldDidntExist,
  'field.existedAs': fieldExistedAs,
  'field.had': fieldHad,
  'field.didntHave': fieldDidntHave,
  'field.wasAt': fieldWasAt,
  'fields.were': fieldsWere,
  'member.didntExist': memberDidntExist,
  'member.existed': memberExisted,
  'member.had': memberHad,
  'schema.had': schemaHad,
  'schema.didntHave': schemaDidntHave,
  'schema.convert': schemaConvert,
  'schema.validator': schemaValidator,
}

const endpointKinds: { [Kind in keyof EndpointInstructions]: EndpointKind<EndpointInstructions[Kind]> } = {
  'endpoint.didntExist': endpointDidntExist,
  'endpoint.existed': endpointExisted,
  'endpoint.gone': endpointGone,
  'endpoint.had': endpointHad,
  'endpoint.convertRequest': convertRequest,
  'endpoint.convertResponse': convertResponse,
}

export function schemaKindOf({ kind }: Instruction): SchemaKind<Instruction> | undefined {
  return (schemaKinds as Record<string, unknown>)[kind] as SchemaKind<Instruction> | undefined
}

export function endpointKindOf({ kind }: Instruction): EndpointKind<Instruction> | undefined {
  return (endpointKinds as Record<string, unknown>)[kind] as EndpointKind<Instruction> | undefined
}

export function targetOf(instruction: Instruction): Target | undefined {
  return (instruction as { target?: Target }).target
}

/** The endpoint that an instruction is aimed at, directly or through one of its parts. */
export function endpointOf(instruction: Instruction): EndpointTarget | undefined {
  return ((targetOf(instruction) ?? instruction) as { endpoint?: EndpointTarget }).endpoint
}

/** An instruction's data, if it is of that kind. */
export function dataOf<Kind extends keyof SchemaInstructions>(
  instruction: Instruction,
  kind: Kind,
): SchemaInstructions[Kind] | undefined {
  return instruction.kind === kind ? (instruction as unknown as SchemaInstructions[Kind]) : undefined
}

export function pathsOf(instruction: Instruction): Paths {
  return schemaKindOf(instruction)?.paths?.(instruction) ?? { takes: [], gives: [] }
}

/** The names of the fields, and the members, that an instruction is about. */
export function namesOf(instruction: Instruction): unknown[] {
  const { takes, gives } = pathsOf(instruction)
  return [...takes.flat(), ...gives.flat(), ...membersIn(instruction)]
}

export function membersIn(instruction: Instruction): unknown[] {
  return schemaKindOf(instruction)?.members?.(instruction) ?? []
}

/** Whether an instruction has a converter. A `fill` function is none, and a validator only looks. */
export function hasConverter(instruction: Instruction): boolean {
  const { up, down, convert } = instruction as Instruction & Record<string, unknown>
  return [up, down, convert].some((value) => typeof value === 'function')
}
