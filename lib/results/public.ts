export { ProblemDetail, type ProblemMembers } from './problem-detail.js'
