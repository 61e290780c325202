export type { MvcRouteOptions, ReturnsOptions } from '../annotations/controllers.js'
export { ProblemDetail, type ProblemMembers } from './problem-detail.js'
