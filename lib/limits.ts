/** How much a request may ask of the plugin. Past a limit the answer names it. */
export interface Limits {
  /** Query, form and multipart fields in a request. Default: 10,000. */
  parameters: number
  /** Levels in a bound path or object. Default: 64. */
  depth: number
  /** List slots that indexes leave empty, summed over a bound object. Default: 255. */
  listGaps: number
  /** Uploads in a request. Default: 100. */
  files: number
  /** Bytes in one upload. Default: 100 MiB. */
  fileSize: number
  /** Bytes in all the uploads of a request. Default: 1 GiB, or `fileSize` if that is larger. */
  uploadSize: number
  /** Forwards in a chain. Default: 10. */
  forwards: number
}

export const HANDLER_LIMITS = ['parameters', 'files', 'fileSize', 'uploadSize'] as const

/**
 * The limits that a handler or a controller can have of its own.
 * @example @RouteOptions({ limits: { files: 1, fileSize: 2 * 1024 * 1024 } })
 */
export type HandlerLimits = Partial<Pick<Limits, (typeof HANDLER_LIMITS)[number]>>

export const DEFAULT_LIMITS: Readonly<Limits> = {
  parameters: 10_000,
  depth: 64,
  listGaps: 255,
  files: 100,
  fileSize: 100 * 1024 * 1024,
  uploadSize: 1024 * 1024 * 1024,
  forwards: 10
}

/** Errors kept for one bound object. */
export const MAX_ERRORS = 100

export const MAX_BIGINT_DIGITS = 1000
