import type { Day, Format, Int, Min } from 'fastify-web-mvc'

export enum Size {
  Small = 'small',
  Large = 'large'
}

export class Line {
  size!: Size
  count: Int & Min<1> = 1
}

export interface Order {
  mail: string & Format<'email'>
  lines: Line[]
  payment: { kind: 'card'; number: string } | { kind: 'voucher'; code: string }
  note: string | null
  due?: Day
}

export interface Search {
  q: string
  limit?: Int | 'all'
}

export class SoldOut extends Error {}
