import type { Usage } from '../../history/checks/usage.js'
import { endpointOf, pathsOf, targetOf } from '../../history/kinds/index.js'
import { labelOf } from '../../history/routes/route.js'
import type { Instruction } from '../../versions/instruction.js'

/** What an instruction is aimed at, such as `"visibility" in Patch` or `the body of POST /users`. */
export function describeAim(instruction: Instruction, usage: Usage): string {
  const [target, endpoint] = [targetOf(instruction), endpointOf(instruction)]
  const { takes, gives } = pathsOf(instruction)
  const [path] = [...takes, ...gives]
  const part = target && 'part' in target ? `the ${`${target.status ?? ''} ${target.part}`.trim()} of ` : ''
  const holder = endpoint ? part + labelOf(endpoint) : usage.idsOf(instruction).join(', ')
  return path ? `${JSON.stringify(path.join('.'))} in ${holder}` : holder
}
