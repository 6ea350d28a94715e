import { readFileSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { expect, test } from 'vitest'
import { parseConfig } from '../../../src/cli/config/load.ts'
import { readCertificates } from '../../../src/gateways/mail/certificates.ts'
import { createMailer } from '../../../src/gateways/mail/mailer.ts'
import { makeCertificate } from '../../support/certificates.ts'
import { startSmtp } from '../../support/smtp.ts'

const MAIL = {
  id: 'mail_1',
  to: 'Sender@Example.com',
  senderName: 'Shop',
  subject: 'Hi',
  text: 'Hi',
}

test.each([
  ['recipient', 550, '5.1.1 <Sender@example.com>: User unknown', true],
  ['recipient', 501, '5.1.3 Bad recipient address syntax', true],
  ['data', 550, '5.1.10 Recipient not found', true],
  ['data', 554, 'Message rejected: Email address is not verified.', false],
  ['recipient', 554, '5.7.1 <Sender@example.com>: Relay access denied', false],
  ['recipient', 550, '5.1.0 <pay@shop.example>: Sender address rejected', false],
  ['recipient', 553, '5.1.8 Domain not found', false],
  ['recipient', 450, '4.1.1 Try later', false],
  ['recipient', 550, 'Relay not permitted', false],
])('a refusal of the %s with "%i %s" is final: %s', async (stage, code, text, isFinal) => {
  const smtp = await startSmtp()
  smtp.refuse(code, { stage, text })
  const failure = await createMailer(smtp.settings).send(MAIL)
  expect(failure).toEqual({ error: expect.stringContaining(`${code}`), isFinal })
  expect(failure.error).not.toMatch(/sender@/i)
})

async function sendTo(server, { file }) {
  const smtp = await startSmtp(server)
  const failure = await createMailer({ ...smtp.settings, caFile: file }).send(MAIL)
  return failure?.error ?? smtp.mails.map(({ isEncrypted }) => ({ isEncrypted }))
}

test.each([false, true])(
  'with TLS from the start (%s), a relay is trusted by its certificate or by its CA, and no other is',
  async (secure) => {
    const ca = makeCertificate('DNS:ca.test')
    const [signed, misnamed] = ['IP:127.0.0.1', 'DNS:other.test'].map((n) => makeCertificate(n, ca))
    const own = makeCertificate('DNS:relay.test')
    const send = (shown, trusted) => sendTo({ ...shown.tls, secure }, trusted)

    const delivered = await Promise.all([
      send(own, own),
      send(signed, ca),
      send(misnamed, misnamed),
    ])
    expect(delivered).toEqual(Array(3).fill([{ isEncrypted: true }]))
    expect(await send(misnamed, ca)).toMatch(/does not match/)
    expect(await send(own, ca)).toMatch(/self.signed.*smtp\.caFile/)
  },
)

test('with a certificate named, nothing is sent to a relay that offers no TLS', async () => {
  expect(await sendTo(undefined, makeCertificate('DNS:relay.test'))).toMatch(/STARTTLS/)
})

test('the file is found beside the configuration, and one with no certificate stops the start', () => {
  const { file } = makeCertificate('DNS:relay.test')
  const parse = (caFile) =>
    parseConfig(
      { smtp: { url: 'smtp://relay.test', from: 'a@shop.example', caFile } },
      dirname(file),
    )
  expect(parse('cert.pem').smtp.caFile).toBe(file)
  expect(() => parse('key.pem')).toThrow(/smtp.caFile: .*no "BEGIN CERTIFICATE"/)
  expect(() => parse('none.pem')).toThrow(/smtp.caFile: .*no such file/)
})

test.each([
  ['in UTF-16', (pem) => Buffer.from(`\ufeff${pem.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['with bare carriage returns', (pem) => pem.replaceAll('\n', '\r')],
])('a certificate file is read when it is saved %s', (_, save) => {
  const { file } = makeCertificate('DNS:relay.test')
  const pem = readFileSync(file, 'utf8')
  writeFileSync(file, save(pem))
  expect(readCertificates(file).map(String)).toEqual([pem])
})
