import { randomBytes } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { SetupError } from '../core/errors.ts'
import type { Database } from '../db/database.ts'
import { findSetting, settingOrDefault } from '../db/queries/settings.ts'
import { createSecretBox, type SecretBox } from '../gateways/secret-box.ts'
import { createPrivateFile } from './private-file.ts'

const VARIABLE = 'TILLWATCH_SECRET_KEY'
const FINGERPRINT = 'secret_key_fingerprint'

export function secretKeyFile(directory: string): string {
  return join(directory, 'tillwatch.secret')
}

/** The install's key: from the environment, or from a private file that is made on first use. */
export async function openSecrets(db: Database, directory: string): Promise<SecretBox> {
  const file = secretKeyFile(directory)
  const fromEnvironment = process.env[VARIABLE]
  const isInUse = (await findSetting(db, FINGERPRINT)) !== undefined
  if (!fromEnvironment && !existsSync(file)) {
    if (isInUse) {
      throw new SetupError(
        `This database needs its secret key. Restore ${file} or set ${VARIABLE}.`,
      )
    }
    generateInto(file)
  }

  const source = fromEnvironment ? VARIABLE : file
  const hex = (fromEnvironment || readFileSync(file, 'utf8')).trim()
  if (!/^[0-9a-f]{64}$/i.test(hex)) throw new SetupError(`${source} must hold 64 hex digits.`)

  const box = createSecretBox(Buffer.from(hex, 'hex'))
  const expected = await db.transaction((tx) => settingOrDefault(tx, FINGERPRINT, box.fingerprint))
  if (expected !== box.fingerprint) {
    throw new SetupError(
      `${source} is not the key that this database's secrets are encrypted with.`,
    )
  }
  return box
}

/** If two processes race, the first one's key stands. */
function generateInto(file: string): void {
  try {
    createPrivateFile(file, `${randomBytes(32).toString('hex')}\n`)
  } catch (cause) {
    throw new SetupError(`Cannot write ${file}. Make its folder writable, or set ${VARIABLE}.`, {
      cause,
    })
  }
}
