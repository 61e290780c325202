import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { promisify } from 'node:util'
import tap from 'tap'
import { projectPath } from '../support/app.js'

tap.test('test:lowest-fastify runs the version at which the peer range starts', async (test) => {
  const { peerDependencies } = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'))
  const program = "import Fastify from 'fastify'; console.log(Fastify().version)"
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--import', './scripts/lowest-fastify.js', '--input-type=module', '--eval', program],
    { cwd: projectPath() }
  )
  test.equal(`^${stdout.trim()}`, peerDependencies.fastify)
})
