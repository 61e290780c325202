import type { Target } from '../target.js'
import { bindingPaths } from './binding-paths.js'
import { dates } from './dates.js'
import { urlencodedForms } from './forms.js'
import { lists } from './lists.js'
import { matrixVariables } from './matrix-variables.js'
import { pathPatterns, patternSyntax } from './path-patterns.js'
import { placeholders } from './placeholders.js'

export const TARGETS: Record<string, Target> = {
  urlencodedForms,
  bindingPaths,
  pathPatterns,
  patternSyntax,
  matrixVariables,
  dates,
  lists,
  placeholders
}
