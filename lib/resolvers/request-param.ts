import { RequestParam } from '../annotations/arguments.js'
import { namedValueResolver } from './named-value.js'
import type { ValueSource } from './value-source.js'

/** The query, then a urlencoded or multipart body. */
export const requestParameters: ValueSource = {
  source: 'query',
  hasPaths: true,
  values: ({ input }) => input.parameters,
  files: ({ input }) => input.files
}

/** `@RequestParam()`: one request parameter, or all of them. */
export const requestParamResolver = namedValueResolver({
  annotation: RequestParam,
  ...requestParameters
})
