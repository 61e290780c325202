import type { MessageConverter } from 'fastify-web-mvc'
import type { Owner } from '../clinic/model.js'

const COLUMNS = ['id', 'name', 'email', 'city', 'reminders', 'pets']

/** A spreadsheet runs a cell that starts like a formula, even in quotes. An apostrophe stops it. */
function cell(value: string | number | boolean): string {
  if (typeof value !== 'string') return String(value)
  const text = /^\s*[=+\-@＝＋－＠]/.test(value) ? `'${value}` : value
  return `"${text.replaceAll('"', '""')}"`
}

/** Writes a list of owners for a client that asks for `text/csv`. */
export const ownersCsv: MessageConverter = {
  mediaTypes: ['text/csv'],
  write(owners: Owner[]) {
    const rows = owners.map(({ id, name, email, city, reminders, pets }) =>
      [id, name, email, city, reminders, pets.map((pet) => pet.name).join(', ')].map(cell)
    )
    return [COLUMNS, ...rows].map((row) => `${row.join(',')}\r\n`).join('')
  }
}
