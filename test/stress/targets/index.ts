import type { Target } from '../target.js'
import { bindingPaths } from './binding-paths.js'
import { dates } from './dates.js'
import { urlencodedForms } from './forms.js'
import { lists } from './lists.js'
import { matrixVariables } from './matrix-variables.js'
import { multipartBodies } from './multipart.js'
import { pathPatterns, patternSyntax } from './path-patterns.js'
import { placeholders } from './placeholders.js'

export const TARGETS: Record<string, Target> = {
  urlencodedForms,
  multipartBodies,
  bindingPaths,
  pathPatterns,
  patternSyntax,
  matrixVariables,
  dates,
  lists,
  placeholders
}
