// Drives the example app in real Chromium. With SCREENSHOTS=<folder>, it also saves a picture of
// each page.
import { existsSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium, type Page } from 'playwright-core'
import tap, { type Test } from 'tap'
import { openClinic, png } from '../example/support.js'
import { listen } from '../support/app.js'

function findChromium(): string {
  const folders = process.env.PATH?.split(delimiter) ?? []
  const candidates = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    folders.map((folder) => join(folder, name))
  )
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path))
  if (!found) {
    throw new Error('Chromium is not on PATH. Install it, or set CHROMIUM to its executable')
  }
  return found
}

tap.setTimeout(300_000)
const browser = await chromium.launch({
  executablePath: findChromium(),
  args: ['--disable-gpu', '--disable-quic']
})
tap.teardown(() => browser.close())

/**
 * A new visitor to a new clinic. The test fails if a script throws, or if the content security
 * policy blocks anything.
 */
async function visit(t: Test, path: string): Promise<Page> {
  t.setTimeout(120_000)
  const baseURL = await listen(await openClinic(t))
  const page = await browser.newPage({ baseURL, viewport: { width: 1000, height: 700 } })
  t.teardown(() => page.close())
  page.on('pageerror', (error) => t.fail(error.message))
  page.on('console', (message) => {
    if (message.text().includes('Content Security Policy')) t.fail(message.text())
  })
  await page.goto(path)
  return page
}

/** Does something that leads to another page, and waits for that page. */
async function navigate(page: Page, action: () => Promise<void>): Promise<void> {
  await Promise.all([page.waitForEvent('load'), action()])
}

const press = (page: Page, name: string) =>
  navigate(page, () => page.getByRole('button', { name, exact: true }).first().click())
const follow = (page: Page, name: string) =>
  navigate(page, () => page.getByRole('link', { name, exact: true }).click())
const pathOf = (page: Page) => new URL(page.url()).pathname

async function screenshot(page: Page, name: string): Promise<void> {
  if (process.env.SCREENSHOTS) {
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true })
  }
}

tap.test('searching and paging', async (t) => {
  const page = await visit(t, '/')
  t.equal(pathOf(page), '/', 'the forward leaves the address alone')
  await screenshot(page, 'search')
  await page.getByRole('searchbox').fill('sample owner')
  await press(page, 'Search')
  await follow(page, 'Next')
  await follow(page, 'Next')
  t.equal(await page.getByRole('searchbox').inputValue(), 'sample owner')
  t.strictSame(await page.locator('tbody a').allTextContents(), [
    'Sample Owner 21',
    'Sample Owner 22',
    'Sample Owner 23',
    'Sample Owner 24'
  ])
})

tap.test("the form's round trip", async (t) => {
  const page = await visit(t, '/owners/new')
  const name = 'Test <b>"Owner"</b> é'
  const [nameField, email, reminders] = [
    page.locator('#name'),
    page.getByLabel('Email'),
    page.getByLabel('Send vaccination reminders')
  ]
  const pet = (position: number, label: string) =>
    page.getByRole('group', { name: `Pet ${position}` }).getByLabel(label)

  await nameField.fill(name)
  await email.fill('test@nowhere')
  await reminders.uncheck()
  await pet(1, 'Name').fill('Rex')
  await pet(1, 'Species').selectOption('dog')
  await press(page, 'Add a pet')
  await pet(2, 'Name').fill('Tom')
  await pet(2, 'Birth date').fill('2999-01-01')
  await press(page, 'Save')

  await screenshot(page, 'form-errors')
  t.strictSame(await page.locator('[aria-invalid=true] + .error').allTextContents(), [
    'must be an email address',
    'must not be empty',
    'must not be in the future'
  ])
  const typed = [nameField, email, pet(1, 'Name'), pet(1, 'Species'), pet(2, 'Birth date')]
  t.strictSame(await Promise.all(typed.map((field) => field.inputValue())), [
    name,
    'test@nowhere',
    'Rex',
    'dog',
    '2999-01-01'
  ])
  t.equal(await reminders.isChecked(), false)
  await page.setViewportSize({ width: 375, height: 700 })
  await screenshot(page, 'form-narrow')
  t.equal(await page.evaluate('document.documentElement.scrollWidth'), 375, 'the form fits a phone')

  await email.fill('test@example.com')
  await pet(2, 'Species').selectOption('cat')
  await pet(2, 'Birth date').fill('2020-05-17')
  await navigate(page, () => email.press('Enter'))
  t.equal(pathOf(page), '/owners/25')
  t.equal(await page.getByRole('status').textContent(), `Saved ${name}.`)
  t.strictSame(await page.locator('dd').allTextContents(), [
    'test@example.com',
    'Not given',
    'None'
  ])
  t.strictSame(
    await page.locator('h3').allTextContents(),
    ['Rex', 'Tom'],
    'Enter saves, and removes no pet'
  )
  await page.reload()
  t.equal(await page.getByRole('status').count(), 0)

  await follow(page, 'Edit')
  await reminders.check()
  await press(page, 'Remove')
  await press(page, 'Save')
  t.strictSame(await page.locator('h3, h3 + p').allTextContents(), ['Tom', 'cat, born 2020-05-17'])
  t.equal(await page.locator('dd').last().textContent(), 'By email')
})

tap.test('uploading a photo', async (t) => {
  const page = await visit(t, '/owners/1')
  const file = join(t.testdir(), 'photo.png')
  async function upload(content: Buffer) {
    // Playwright is slow to pass a large buffer to the page, while a file is read by the browser
    // itself.
    writeFileSync(file, content)
    await page.getByLabel('Photo').first().setInputFiles(file)
    await press(page, 'Upload')
  }
  const shownWidth = () => page.evaluate('document.querySelector("img").naturalWidth')

  await upload(Buffer.from('<p>Not an image</p>'))
  t.match(await page.getByRole('alert').textContent(), 'Nothing was saved.')
  await upload(png(64))
  t.equal(await page.getByRole('status').textContent(), 'Saved the photo of Pepper.')
  t.equal(await shownWidth(), 64)
  await upload(png(128))
  t.equal(await shownWidth(), 128, 'the new photo replaces the cached one')
  await screenshot(page, 'owner')

  await upload(Buffer.concat([png()], 20 * 2 ** 20))
  t.match(await page.locator('main').textContent(), 'A photo may have up to 2 MiB.')
  await screenshot(page, 'error')
})

tap.test('calling the API from Swagger UI', async (t) => {
  const page = await visit(t, '/docs')
  const operation = page.locator('.opblock-get', { has: page.locator('[data-path="/api/owners"]') })
  await operation.locator('.opblock-summary-control').click()
  await operation.getByRole('button', { name: 'Try it out' }).click()
  await operation.getByPlaceholder('q', { exact: true }).fill('sample owner 24')
  await operation.getByPlaceholder('q', { exact: true }).blur()
  await operation.getByRole('button', { name: 'Execute' }).click()
  t.match(
    await operation.locator('.live-responses-table, .validation-errors').textContent(),
    'Sample Owner 24'
  )
  await screenshot(page, 'swagger')
})
