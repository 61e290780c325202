export type { HandlerLimits } from '../limits.js'
