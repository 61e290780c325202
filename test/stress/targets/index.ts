import type { Target } from '../target.js'
import { bareNames } from './bare-names.js'
import { bigIntegers } from './big-integers.js'
import { bindingPaths } from './binding-paths.js'
import { dates } from './dates.js'
import { urlencodedForms } from './forms.js'
import { jsonValues } from './json-values.js'
import { lists } from './lists.js'
import { matrixVariables } from './matrix-variables.js'
import { multipartBodies } from './multipart.js'
import { pathPatterns, patternSyntax } from './path-patterns.js'
import { placeholders } from './placeholders.js'

export const TARGETS: Record<string, Target> = {
  urlencodedForms,
  multipartBodies,
  bareNames,
  jsonValues,
  bigIntegers,
  bindingPaths,
  pathPatterns,
  patternSyntax,
  matrixVariables,
  dates,
  lists,
  placeholders
}
