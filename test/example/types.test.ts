import { spawnSync } from 'node:child_process'
import tap from 'tap'
import { projectPath } from '../support/app.js'

tap.setTimeout(120_000)

tap.test('the committed module of types is what the command writes today', async (t) => {
  const command = [projectPath('dist/cli/main.js'), 'types', '--project', 'example-app', '--check']
  const { status, stderr } = spawnSync(process.execPath, command, {
    cwd: projectPath('.'),
    encoding: 'utf8'
  })
  t.equal(stderr, '')
  t.equal(status, 0, 'if this fails, run: npm run example:types')
})
