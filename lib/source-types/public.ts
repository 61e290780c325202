export type { SourceTypes } from './module-format.js'
export type {
  Day,
  Format,
  Int,
  Max,
  MaxItems,
  MaxLength,
  Min,
  MinItems,
  MinLength,
  Pattern
} from '../types/constraint-types.js'
