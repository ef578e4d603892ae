import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'
import { expect, onTestFinished } from 'vitest'

/** Without these, Chromium calls its maker's hosts at every start. */
const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic']

export function launch() {
  const executablePath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find((file) => existsSync(file))
  if (!executablePath) throw new Error('These tests need Chromium on PATH. On Debian: apt-get install chromium')
  return chromium.launch({ executablePath, args: [...QUIET, '--disable-gpu', '--no-first-run'] })
}

/** A page whose test fails on any console error, uncaught error or dialog, and on any request for another host. */
export async function watchedPage(browser, origin, options = {}) {
  const context = await browser.newContext({ baseURL: origin, ...options })
  const faults = []
  await context.route(
    (url) => url.origin !== origin,
    (route) => {
      faults.push(`request for ${route.request().url()}`)
      return route.abort()
    },
  )
  const page = await context.newPage()
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()))
  page.on('pageerror', (error) => faults.push(error.message))
  page.on('dialog', (dialog) => {
    faults.push(`dialog ${dialog.message()}`)
    return dialog.dismiss()
  })
  onTestFinished(async () => {
    await context.close()
    expect(faults).toEqual([])
  })
  return page
}

export const listen = (app) => app.listen({ host: '127.0.0.1', port: 0 })
