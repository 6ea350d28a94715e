import type { JSX } from 'hono/jsx/jsx-runtime'
import { Callout } from './blocks.tsx'
import { usePage } from './page-context.ts'

/** Whether a URL leads each device to itself. */
export function isLoopback(url: string): boolean {
  return /^(127(\.\d+){3}|0\.0\.0\.0|\[::1?\]|(.+\.)?localhost)$/.test(new URL(url).hostname)
}

/** Goes beside any link or QR code that is meant for another device. */
export function LocalLinkWarning(): JSX.Element | null {
  const { publicUrl } = usePage()
  if (!isLoopback(publicUrl)) return null
  return (
    <Callout tone="attention">
      <strong>Links work only on the computer that runs Tillwatch.</strong>
      <span>
        They point to {new URL(publicUrl).hostname}, which no other device can reach. Set{' '}
        <code>server.publicUrl</code> in the configuration to this server's public address.
      </span>
    </Callout>
  )
}
