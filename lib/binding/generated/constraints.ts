import { compilePattern, formatTest, lengthOf } from '../../conversion/constraints.js'
import type { Constraints } from '../../types/node.js'
import { Code } from './code.js'

type Test = (input: unknown) => boolean

const allOf = (tests: readonly (string | false | undefined)[]): string =>
  tests.filter(Boolean).join(' && ') || 'true'

/**
 * Tells whether a value that `isReady` takes also meets the constraints. It says nothing of why
 * not.
 */
export function generateConstraintTest(isReady: Test, constraints: Constraints): Test {
  const { min, max, minLength, maxLength, format, pattern } = constraints
  const code = new Code()
  const length = `${code.constant(lengthOf)}(input)`
  const isFormatted = formatTest(format)
  const ofNumber = allOf([
    min !== undefined && `input >= ${code.constant(min)}`,
    max !== undefined && `input <= ${code.constant(max)}`
  ])
  // A code point is one or two units, so most text needs no counting.
  const ofText = allOf([
    minLength !== undefined &&
      `(input.length >= ${2 * minLength - 1} || ${length} >= ${minLength})`,
    maxLength !== undefined && `input.length <= ${maxLength}`,
    isFormatted && `${code.constant(isFormatted)}(input)`,
    pattern !== undefined && `${code.constant(compilePattern(pattern))}.test(input)`
  ])
  return code.compile(
    'input',
    `return ${code.constant(isReady)}(input) && (typeof input === 'string' ? ${ofText} : ${ofNumber})`
  )
}
