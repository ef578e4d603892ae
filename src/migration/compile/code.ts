import { cached } from '../../cached.js'
import { type Move, runtime } from '../runtime/runtime.js'

/** A function being written. Names enter it only through `literal`, and values only through `bind`. */
export class Code {
  /** Whether a variable may hold a placeholder for a value that a converter has yet to give. */
  readonly waits: boolean = false
  protected readonly runtime: object = runtime
  readonly #lines: string[] = []
  readonly #bound: unknown[] = []
  readonly #lasting = new Map<string, string>()
  #variables = 0

  line(text: string): void {
    this.#lines.push(text)
  }

  /** Declares a variable and returns its name. */
  variable(expression: string): string {
    const name = this.name()
    this.line(`let ${name} = ${expression};`)
    return name
  }

  protected name(): string {
    return `x${this.#variables++}`
  }

  /** An expression that looks into the variables of `needs`. Those are expressions that name no field. */
  when(_needs: readonly string[], expression: string): string {
    return expression
  }

  /** The same for the lines that `write` adds. It returns the variable that holds their result. */
  block(_needs: readonly string[], write: () => string): string {
    return write()
  }

  /** The expression for a value whose fields are all there. */
  whole(expression: string): string {
    return expression
  }

  /** The variable for a key, which lasts from one block to the next. */
  lasting(key: string): string {
    return cached(this.#lasting, key, () => `p${this.#lasting.size}`)
  }

  /** The name under which the function sees a value. */
  bind(value: unknown): string {
    return `k${this.#bound.push(value) - 1}`
  }

  /** The function, whose argument is `v` and whose result is what `v` holds at the end. */
  finish(): Move {
    const constants = this.#bound.map((_, index) => `const k${index} = bound[${index}];`)
    const source = [
      "'use strict';",
      `const { ${Object.keys(this.runtime).join(', ')} } = runtime;`,
      ...constants,
      'return function migrate(v, context) {',
      ...[...this.#lasting.values()].map((name) => `let ${name};`),
      ...this.#lines,
      'return v; };',
    ]
    return new Function('runtime', 'bound', source.join('\n'))(this.runtime, this.#bound) as Move
  }
}

export function literal(name: string): string {
  return JSON.stringify(name)
}

/** The expression for a field of an object, which is never one inherited from `Object.prototype`. */
export function read(object: string, name: string): string {
  return name in Object.prototype ? `readField(${object}, ${literal(name)})` : `${object}[${literal(name)}]`
}

export function write(object: string, name: string, value: string): string {
  return name === '__proto__'
    ? `put(${object}, ${literal(name)}, ${value});`
    : `${object}[${literal(name)}] = ${value};`
}

/** An entry of an object literal. Only a computed `__proto__` is an ordinary key. */
export function entry(name: string, value: string): string {
  return `${name === '__proto__' ? `[${literal(name)}]` : literal(name)}: ${value}`
}
