import { setImmediate } from 'node:timers/promises'

/** The plugin's process warnings while the action runs, each as `code message`. */
export async function warningsDuring(action: () => Promise<unknown>): Promise<string[]> {
  const warnings: string[] = []
  const note = ({ code, message }: Error & { code?: string }) => {
    if (code?.startsWith('FST_MVC_')) warnings.push(`${code} ${message}`)
  }
  // Warnings arrive a tick late, so earlier ones are let through first.
  await setImmediate()
  process.on('warning', note)
  try {
    await action()
    await setImmediate()
  } finally {
    process.off('warning', note)
  }
  return warnings
}
