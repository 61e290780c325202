import tap from 'tap'
import { startupError } from '../support/app.js'
import { readPage } from './pages.js'

await tap.test('the page on options has a row for each option, and for no other', async (t) => {
  const { message } = await startupError(t, { unknown: true } as object)
  const accepted = message.split('The options are: ')[1].split(', ')
  const rows = [...readPage('docs/options.md').matchAll(/^\| `(\w+)` \|/gm)].map(([, name]) => name)
  t.strictSame([...rows, 'logLevel', 'logSerializers'].sort(), accepted.sort())
})
