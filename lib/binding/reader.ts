import type { BindingRun } from './binding-run.js'

/**
 * Gives a value, undefined for no value, or a Rejection. `current` is what the field holds now.
 * `parent` is the input of the object or list that has this input under `key`.
 */
export type Read<Input> = (
  input: Input,
  run: BindingRun,
  depth: number,
  current?: unknown,
  parent?: object,
  key?: string | number
) => unknown

/** Makes a type from one part of the input. */
export interface Reader<Input = unknown> {
  readonly read: Read<Input>
  /** Whether `read` may give a promise. */
  readonly suspends: boolean
  /** True for input that is its own result, so that `read` can be skipped. */
  readonly isReady?: (input: unknown) => boolean
  /**
   * The result for input that is plainly right, so that `read` can be skipped. Undefined for any
   * other.
   */
  readonly readQuickly?: (input: Input) => unknown
}

/** The items of one list or map. */
export interface Items<Input> {
  readonly inputs: readonly Input[]
  /** The index or key under which an item was sent. Default: its position. */
  readonly keyAt?: (position: number) => string | number
  /** The input that holds them. */
  readonly parent?: object
  /** What each slot holds now. */
  readonly current?: readonly unknown[]
}

/** Validates a value, and reports to the run. */
export interface Check {
  readonly check: (value: unknown, run: BindingRun) => unknown
  /** Whether `check` may give a promise. */
  readonly suspends: boolean
}
