import { X509Certificate } from 'node:crypto'
import { readFileSync, statSync } from 'node:fs'
import { type ConnectionOptions, checkServerIdentity } from 'node:tls'
import { messageOf } from '../../core/errors.ts'

const MAX_FILE_BYTES = 1024 * 1024
const PEM = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g

/** Node itself ignores what it cannot read in such a file, and then just trusts nobody. */
export function readCertificates(path: string): X509Certificate[] {
  try {
    const stats = statSync(path, { throwIfNoEntry: false })
    if (!stats?.isFile()) throw new Error('there is no such file')
    if (stats.size > MAX_FILE_BYTES) throw new Error(`it has more than ${MAX_FILE_BYTES} bytes`)
    // PEM is ASCII, and in UTF-16, which Windows shells write, every other byte of that is a zero.
    const text = readFileSync(path, 'latin1').replaceAll('\0', '')
    const blocks = text.replace(/\r\n?/g, '\n').match(PEM)
    if (!blocks) throw new Error('it has no "BEGIN CERTIFICATE" block. Save it as PEM')
    return blocks.map((block) => new X509Certificate(block))
  } catch (cause) {
    throw new Error(`cannot read certificates from ${path}: ${messageOf(cause)}`, { cause })
  }
}

/**
 * Trusts only the certificates in a file, and those that they have signed. A server that shows one
 * from the file itself has proved who it is, whatever name is in it.
 */
export function trustingOnly(path: string): ConnectionOptions {
  const certificates = readCertificates(path)
  return {
    ca: certificates.map(String),
    allowPartialTrustChain: true,
    checkServerIdentity: (host, shown) =>
      certificates.some(({ raw }) => raw.equals(shown.raw))
        ? undefined
        : checkServerIdentity(host, shown),
  }
}
