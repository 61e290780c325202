// Runs each compiled test file in a process of its own, one for each core. The files use tap, but
// its command is left out: its loaders cost several seconds for each file.
//
//   node scripts/run-tests.js [--slow | --all | --install] [pattern…]
//
// Patterns pick files by their paths. Node's own options, such as --import, reach each file.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join, sep } from 'node:path'
import { text } from 'node:stream/consumers'
import { parseArgs } from 'node:util'

const FOLDER = 'build/test'
const TIMEOUT_SECONDS = 300

/** For a process that hangs where tap's own timer cannot end it. */
const KILL_AFTER_MS = 20 * 60_000

/** Generated cases, compilations, the example app, and any other file that says that it is slow. */
const SLOW = /^(example|package|properties|stress|toolchains)\/|\.slow\.test\.js$/

const isTest = (file) => file.endsWith('.test.js')

const SUITES = {
  quick: (file) => isTest(file) && !SLOW.test(file),
  slow: (file) => isTest(file) && SLOW.test(file),
  all: isTest,
  // These need the npm registry.
  install: (file) => file.endsWith('.check.js')
}

/** These spend their time in compilers, which run several times slower while coverage is taken. */
const WITHOUT_COVERAGE = /^(docs|package|toolchains)\//

const { values: options, positionals: patterns } = parseArgs({
  options: { slow: { type: 'boolean' }, all: { type: 'boolean' }, install: { type: 'boolean' } },
  allowPositionals: true
})

const [suite = 'quick'] = Object.keys(options)

function isChosen(file) {
  if (!SUITES[suite](file)) return false
  return patterns.length === 0 || patterns.some((pattern) => new RegExp(pattern).test(file))
}

/** tap's last lines have one such as `# { total: 5, pass: 3, fail: 1, skip: 1 }`. */
function countsIn(output) {
  const summary = output.match(/^# \{ total: .*$/gm)?.at(-1) ?? ''
  const count = (name) => Number(new RegExp(`${name}: (\\d+)`).exec(summary)?.[1] ?? 0)
  return { passed: count('pass'), failed: count('fail'), skipped: count('skip') + count('todo') }
}

async function runFile(file) {
  const began = performance.now()
  const child = spawn(process.execPath, [...process.execArgv, join(FOLDER, file)], {
    env: {
      TAP_TIMEOUT: TIMEOUT_SECONDS,
      ...process.env,
      ...(WITHOUT_COVERAGE.test(file) && { NODE_V8_COVERAGE: '' })
    },
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: KILL_AFTER_MS,
    killSignal: 'SIGKILL'
  })
  const [output, errorOutput, [exitCode, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close')
  ])
  const counts = countsIn(output)
  // A file that crashed, or asserted nothing, has failed whatever its summary says.
  if (exitCode !== 0 || counts.passed + counts.skipped === 0) counts.failed ||= 1

  const seconds = ((performance.now() - began) / 1000).toFixed(1)
  if (counts.failed === 0) {
    console.log(`ok      ${file} (${counts.passed} in ${seconds} s)`)
  } else {
    console.log(output.replace(/^ *ok \d.*\n/gm, '') + errorOutput)
    console.log(`not ok  ${file} (ended with ${signal ?? exitCode} after ${seconds} s)`)
  }
  return { file, ...counts }
}

const files = readdirSync(FOLDER, { recursive: true })
  .map((file) => file.replaceAll(sep, '/'))
  .filter(isChosen)
  .sort()
const waiting = files.values()
const results = []

async function runWaitingFiles() {
  for (const file of waiting) results.push(await runFile(file))
}

await Promise.all(Array.from({ length: availableParallelism() }, runWaitingFiles))

const total = (key) => results.reduce((sum, result) => sum + result[key], 0)
const failures = results.filter(({ failed }) => failed > 0)
const skipped = total('skipped') > 0 ? `, ${total('skipped')} skipped` : ''
console.log(`\n${files.length} files in ${Math.round(process.uptime())} s`)
for (const { file } of failures) console.log(`failed: ${file}`)
console.log(`${total('passed')} passed, ${total('failed')} failed${skipped}`)
process.exitCode = failures.length > 0 || files.length === 0 ? 1 : 0
